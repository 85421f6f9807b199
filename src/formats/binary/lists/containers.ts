import type { Format } from '../../format.ts'
import { hdf5 } from '../hdf5/hdf5.ts'

export const CONTAINERS: readonly Format[] = [hdf5]
