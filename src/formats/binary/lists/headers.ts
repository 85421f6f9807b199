import type { Format } from '../../format.ts'

export const HEADERS: readonly Format[] = []
