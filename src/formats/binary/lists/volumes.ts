import type { Format } from '../../format.ts'

export const VOLUMES: readonly Format[] = []
