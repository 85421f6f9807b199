// Counts how many of the matches have each value of a key, one block at a time.

import { SHARD_ITEMS } from '../../db/schema/search.ts'
import type { Column } from '../store/column.ts'

/** How the matches use the columns that one block has under a key. */
export interface Usage {
  /**
   * For each column, how many entries of matches have each value. A value with none may be a hidden item's.
   */
  readonly uses: readonly Uint32Array[]
  /** Whether a match has several of the entries. If none has, each use is an item. */
  readonly hasRepeats: boolean
}

/** Also sets a 1 in `having` for each match that has an entry. */
export function usageOf(columns: readonly Column[], matches: Uint8Array, having: Uint8Array): Usage {
  let repeats = 0
  const uses = columns.map((column) => {
    const counts = new Uint32Array(column.count)
    repeats |= countEntries(column, matches, having, counts)
    return counts
  })
  return { uses, hasRepeats: repeats === 1 }
}

function countEntries(
  { items, codes }: Column,
  matches: Uint8Array,
  having: Uint8Array,
  counts: Uint32Array,
): number {
  let repeats = 0
  for (let at = 0; at < items.length; at++) {
    const item = items[at] as number
    const code = codes[at] as number
    const mark = matches[item] as number
    repeats |= having[item] as number
    having[item] = mark
    counts[code] = (counts[code] as number) + mark
  }
  return repeats
}

/** Stands for a value that belongs to no class. */
export const UNCOUNTED = -1

/** A column with its uses, and the number of the class that each of its values belongs to. */
export interface Classified {
  readonly column: Column
  readonly uses: Uint32Array
  readonly classes: Int32Array
}

/**
 * Counts the matches that have a value in each of some classes, such as the bars of a histogram. An item
 * counts once for a class, however many of its values are in it, so a count is what a search for the class
 * would find.
 */
export function countClasses(
  counts: number[],
  columns: readonly Classified[],
  matches: Uint8Array,
  hasRepeats: boolean,
): void {
  const add = (number: number, count: number): void => {
    while (counts.length <= number) counts.push(0)
    if (number !== UNCOUNTED) counts[number] = (counts[number] as number) + count
  }
  if (!hasRepeats) {
    for (const { uses, classes } of columns) {
      for (let code = 0; code < uses.length; code++) add(classes[code] as number, uses[code] as number)
    }
    return
  }
  // Chains each item's entries together, from whichever column, so that they can be gone through item by
  // item.
  const entries = columns.reduce((sum, { column }) => sum + column.items.length, 1)
  const [lastOf, earlier, classOf] = [
    new Int32Array(SHARD_ITEMS),
    new Int32Array(entries),
    new Int32Array(entries),
  ]
  let entry = 0
  for (const { column, classes } of columns) {
    const { items, codes } = column
    for (let at = 0; at < items.length; at++) {
      const item = items[at] as number
      const number = classes[codes[at] as number] as number
      if (!matches[item] || number === UNCOUNTED) continue
      add(number, 0)
      earlier[++entry] = lastOf[item] as number
      classOf[entry] = number
      lastOf[item] = entry
    }
  }
  const countedFor = new Int32Array(counts.length).fill(-1)
  for (let item = 0; item < SHARD_ITEMS; item++) {
    for (entry = lastOf[item] as number; entry > 0; entry = earlier[entry] as number) {
      const number = classOf[entry] as number
      if (countedFor[number] !== item) add(number, 1)
      countedFor[number] = item
    }
  }
}
