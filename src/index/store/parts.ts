// An item is indexed in parts, each of which can be replaced without reading the others. So sharing an item
// does not fetch its document again.

import { RECORD } from '../../query/places.ts'

export const PARTS = ['record', 'document'] as const

export type Part = (typeof PARTS)[number]

// The names of the index's own columns. No field can have one, because an indexed name holds no #.

/** Has one entry for each part in a block: a hash of what the part was made from. */
export const STAMPS: Readonly<Record<Part, string>> = { record: `${RECORD}#stamp`, document: '#stamp' }
/** Says who may see each item. */
export const ACCESS = `${RECORD}#access`
/** Lists the paths of a block's documents, so that listing keys need not read every column. */
export const KEYS = '#keys'

export const partOf = (name: string): Part => (name.startsWith(RECORD) ? 'record' : 'document')

/** Whether a column holds a field of a document. */
export const isField = (name: string): boolean => !name.startsWith(RECORD) && !name.startsWith('#')
