import { OPERATIONS } from '../faults/operations.ts'
import { tryEveryFault } from './every-fault.ts'

tryEveryFault('operations', OPERATIONS)
