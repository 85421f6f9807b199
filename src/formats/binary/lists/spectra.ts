import type { Format } from '../../format.ts'

export const SPECTRA: readonly Format[] = []
