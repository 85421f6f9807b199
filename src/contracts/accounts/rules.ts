import { mayEditAccount, mayMakeCredentials, mayReadAccount } from '../../auth/policy/policy.ts'
import { userRule } from './named-user.ts'

export const accountReaders = userRule('that user or an admin', mayReadAccount)

export const accountEditors = userRule("that user's password or session, or an admin", mayEditAccount)

export const credentialMakers = userRule("that user's or an admin's password or session", mayMakeCredentials)
