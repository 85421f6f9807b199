import { FLOWS } from '../faults/flows.ts'
import { tryEveryFault } from './every-fault.ts'

tryEveryFault('flows', FLOWS)
