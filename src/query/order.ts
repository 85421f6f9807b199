// The order of matches. Shards sort by it, the Worker merges their answers by it, and a cursor is a place in
// it.

import type { Scale } from './values/scales.ts'

/** Where an item stands in the order. */
export interface Position {
  /** The item's number. */
  readonly seq: number
  /** The scale of the value that the item is sorted by, or `UNSORTED`. */
  readonly scale: Scale
  readonly value: number | string
}

/** For an item without the key, and for every item if there is no key. It sorts after all real scales. */
export const UNSORTED: Scale = '9'

export const unsorted = (seq: number): Position => ({ seq, scale: UNSORTED, value: 0 })

export const isUnsorted = ({ scale }: Position): boolean => scale === UNSORTED

/** Only the position of a hit, without what else it carries. */
export const positionOf = ({ seq, scale, value }: Position): Position => ({ seq, scale, value })

/**
 * Negative if `a` comes first. Ties go newest first. Only values are reversed and not scales, so numbers come
 * before stray text in both directions.
 */
export function comparePositions(a: Position, b: Position, isDescending: boolean): number {
  if (a.scale !== b.scale) return a.scale < b.scale ? -1 : 1
  if (a.value === b.value) return b.seq - a.seq
  return a.value < b.value === isDescending ? 1 : -1
}
