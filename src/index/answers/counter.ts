import { SHARD_ITEMS } from '../../db/schema/search.ts'
import type { Column } from '../store/column.ts'

/** Stands for a value that belongs to no class. */
export const UNCOUNTED = -1

/**
 * Counts how many of the marked items have a value in each of some numbered classes, such as the bars of a
 * histogram. An item counts once for a class, however many of its values are in it, so a count is what a search
 * for the class would find.
 */
export class Counter {
  /** By the number of the class. */
  readonly counts: number[] = []
  /** How many items have a value in any class. */
  items = 0
  /** Whether any item has values in two classes. */
  overlaps = false
  readonly #marks: Uint8Array
  /** The class of the first value that each item was counted for. Nearly every item has only that one. */
  readonly #firsts = new Int32Array(SHARD_ITEMS).fill(UNCOUNTED)

  constructor(marks: Uint8Array) {
    this.#marks = marks
  }

  /** Takes the columns of one block together, each with the class of each of its values. */
  add(columns: readonly (readonly [Column, classes: Int32Array])[]): void {
    const [marks, firsts, { counts }] = [this.#marks, this.#firsts, this]
    const further: number[] = []
    for (const [{ items, codes }, classes] of columns) {
      for (const number of classes) while (counts.length <= number) counts.push(0)
      for (let at = 0; at < items.length; at++) {
        const item = items[at] as number
        const number = classes[codes[at] as number] as number
        if (!marks[item] || number === UNCOUNTED || firsts[item] === number) continue
        if (firsts[item] === UNCOUNTED) {
          firsts[item] = number
          counts[number] = (counts[number] as number) + 1
          this.items++
        } else further.push(number * SHARD_ITEMS + item)
      }
    }
    this.overlaps ||= further.length > 0
    Float64Array.from(further)
      .sort()
      .forEach((pair, at, pairs) => {
        const number = Math.floor(pair / SHARD_ITEMS)
        if (pair !== pairs[at - 1]) counts[number] = (counts[number] as number) + 1
      })
  }
}
