// An item is indexed in parts, each of which can be replaced without reading the others. So sharing an item
// does not read its metadata again, which is the fields of its document and of its own file.

import { RECORD } from '../../query/places.ts'

export const PARTS = ['record', 'metadata'] as const

export type Part = (typeof PARTS)[number]

// The names of the index's own columns. No field can have one, because an indexed name holds no #.

/** Has one entry for each part in a block: a hash of what the part was made from. */
export const STAMPS: Readonly<Record<Part, string>> = { record: `${RECORD}#stamp`, metadata: '#stamp' }
/** Says who may see each item. */
export const ACCESS = `${RECORD}#access`
/** Lists the paths of a block's metadata, so that listing keys need not read every column. */
export const KEYS = '#keys'

export const partOf = (name: string): Part => (name.startsWith(RECORD) ? 'record' : 'metadata')

/** Whether a column holds a field of the metadata. */
export const isField = (name: string): boolean => !name.startsWith(RECORD) && !name.startsWith('#')
