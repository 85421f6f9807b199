import type { Format } from '../../format.ts'

export const CONTAINERS: readonly Format[] = []
