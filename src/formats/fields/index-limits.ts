export const MAX_FIELDS = 10_000
export const MAX_DEPTH = 32
export const MAX_NAME_LENGTH = 256
// Aliases repeat values and every field repeats its path, so the index could be far larger than its document.
export const MAX_INDEXED_CHARACTERS = 4 * 1024 * 1024
// A key's values beyond this many are indexed after all other keys, so that a spectrum cannot crowd out the
// settings. Those in a file are left out.
export const FAIR_SHARE_OF_VALUES = 100
/** In a file, a longer list is data rather than a setting. */
export const MAX_LIST_VALUES = 16
/** In a file, a longer value is a blob, a script or a table, which nobody looks for by its key. */
export const MAX_VALUE_CHARS = 2000
export const MAX_DOUBTS = 20

/** The bytes that a name takes in the index, which stores paths as JSON. A control character takes six. */
export const storedLength = (name: string): number => Buffer.byteLength(JSON.stringify(name)) - 1
