import type { Dialect } from './term-key.ts'

export const IMAGES: Dialect = {}
