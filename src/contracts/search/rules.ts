import { mayList } from '../../auth/policy/item-policy.ts'
import { whoever } from '../rules.ts'

export const searchers = whoever('a credential that may read; anyone, for public items', mayList)
