export const MAX_FIELDS = 10_000
export const MAX_DEPTH = 32
export const MAX_NAME_LENGTH = 256
// Aliases repeat values and every field repeats its path, so the index could be far larger than its document.
export const MAX_INDEXED_CHARACTERS = 4 * 1024 * 1024
// Further values of one key wait until all other keys are in, so that a spectrum cannot crowd out the settings.
export const FAIR_SHARE_OF_VALUES = 100
export const MAX_DOUBTS = 20
