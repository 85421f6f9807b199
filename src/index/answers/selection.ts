// Finds the items of one shard that a viewer may see and that pass a query's filters. All the answers of a
// shard start from such a selection, so none can tell of a hidden item.

import { SHARD_ITEMS } from '../../db/schema/search.ts'
import type { Unit } from '../../formats/field.ts'
import { meaningOf, type Place } from '../../query/places.ts'
import type { Filter, Selector } from '../../query/plan.ts'
import { meeting } from '../../query/values/compare.ts'
import { scaleOf, scaleOfUnit } from '../../query/values/scales.ts'
import { admitting, type Viewer } from '../access.ts'
import type { Block } from '../store/blocks.ts'
import { isCounting } from '../store/bytes.ts'
import type { Column, Few } from '../store/column.ts'
import { ACCESS } from '../store/parts.ts'
import type { Store } from '../store/store.ts'
import { leaveOutNamesakes } from './namesakes.ts'

/** What every question to a shard says. */
export interface Scope {
  readonly viewer: Viewer
  readonly filters: readonly Filter[]
  /** The facility's time zone. */
  readonly zone: string
  /** Takes only this many of the newest matches. */
  readonly sample?: number
}

/** A column that a key names, and the unit of its numbers if they are written without one. */
export interface Found {
  readonly column: Column
  readonly impliedUnit: Unit | undefined
}

const MAX_FEW = 500

/** A set of a shard's items. */
export class Selection {
  /** Has a 1 at the offset of each item in the set, and a 0 elsewhere. */
  readonly marks: Uint8Array
  readonly #store: Store
  readonly #blocks: readonly Block[]

  private constructor(store: Store, blocks: readonly Block[], marks: Uint8Array) {
    this.#store = store
    this.#blocks = blocks
    this.marks = marks
  }

  static of(store: Store, { viewer, filters, sample }: Scope): Selection {
    const everything = new Selection(store, store.blocks.list(), new Uint8Array(SHARD_ITEMS).fill(1))
    const admits = admitting(viewer)
    const visible = everything.#having([{ name: ACCESS, parents: [] }], ({ column }) => admits(column))
    const matches = visible.#passing(filters)
    return sample === undefined ? matches : matches.only(matches.newest(sample))
  }

  get size(): number {
    const fours = new Int32Array(this.marks.buffer)
    let size = 0
    // The product's highest byte is the sum of the four marks in a word.
    for (let at = 0; at < fours.length; at++) size += Math.imul(fours[at] as number, 0x01010101) >> 24
    return size
  }

  /** The offsets of its newest items below `before`, newest first. */
  newest(limit: number, before = SHARD_ITEMS): number[] {
    const items: number[] = []
    for (let item = Math.min(before, SHARD_ITEMS) - 1; item >= 0 && items.length < limit; item--) {
      if (this.marks[item]) items.push(item)
    }
    return items
  }

  only(items: Iterable<number>): Selection {
    const marks = new Uint8Array(SHARD_ITEMS)
    for (const item of items) marks[item] = this.marks[item] as number
    return this.#with(marks)
  }

  without(other: Selection): Selection {
    return this.#combined(other, (own, others) => own & ~others)
  }

  /** Like `columns`, but if the selector has a unit, only those whose values convert into it. */
  *columnsOf({ places, unit }: Selector): Generator<Found[]> {
    for (const columns of this.columns(places)) {
      yield columns.filter(
        ({ column, impliedUnit }) => !unit || scaleOf(column.kind, impliedUnit) === scaleOfUnit(unit),
      )
    }
  }

  /**
   * The columns at these places, a block at a time, and only from blocks that may have one of the items. All
   * that an item has under a key is in one block. The columns may also have entries of items outside the set.
   */
  *columns(places: readonly Place[]): Generator<Found[]> {
    const byName = Map.groupBy(places, ({ name }) => name)
    const read = this.#store.blocks.reader([...byName.keys()], this.#few())
    for (const block of this.#blocks) {
      if (!this.marks.subarray(block.first, block.last + 1).includes(1)) continue
      const found = read(block).flatMap((column) => {
        const [name, path] = column.heading
        const meaning = meaningOf(path, byName.get(name) ?? [])
        return meaning ? [{ column, impliedUnit: meaning.unit, meaning }] : []
      })
      leaveOutNamesakes(found)
      yield found
    }
  }

  /** Undefined if the set is so large that going through whole columns is quicker. */
  #few(): Few | undefined {
    const { marks } = this
    const items: number[] = []
    for (let item = marks.indexOf(1); item >= 0; item = marks.indexOf(1, item + 1)) {
      if (items.push(item) > MAX_FEW) return undefined
    }
    return { items, marks }
  }

  #passing(filters: readonly Filter[]): Selection {
    return filters.reduce<Selection>((left, filter) => {
      const met = left.#meeting(filter)
      return filter.negated ? left.without(met) : met
    }, this)
  }

  #meeting(filter: Filter): Selection {
    if (!this.marks.includes(1)) return this
    if (filter.kind === 'words') return this.only(this.#store.words.find(filter.phrases))
    if (filter.kind === 'any') {
      return filter.options.reduce(
        (met, option) => met.#combined(this.#passing(option), (own, others) => own | others),
        this.only([]),
      )
    }
    const { places, comparison } = filter
    return this.#having(places, ({ column, impliedUnit }) =>
      comparison ? meeting(comparison, column, impliedUnit) : new Uint8Array(column.count).fill(1),
    )
  }

  /** The items of the set that have, at one of the places, a value which `accept` marks. */
  #having(places: readonly Place[], accept: (found: Found) => Uint8Array): Selection {
    const marks = new Uint8Array(SHARD_ITEMS)
    for (const columns of this.columns(places)) {
      for (const found of columns) {
        const accepted = accept(found)
        const { items } = found.column
        const first = items[0] ?? 0
        if (isCounting(items) && !accepted.includes(0))
          marks.set(this.marks.subarray(first, first + items.length), first)
        else if (accepted.includes(1)) markEntries(marks, this.marks, found.column, accepted)
      }
    }
    return this.#with(marks)
  }

  /** Works on four marks at a time. */
  #combined(other: Selection, combine: (own: number, others: number) => number): Selection {
    const [words, others] = [new Int32Array(this.marks.slice().buffer), new Int32Array(other.marks.buffer)]
    for (let at = 0; at < words.length; at++) words[at] = combine(words[at] as number, others[at] as number)
    return this.#with(new Uint8Array(words.buffer))
  }

  #with(marks: Uint8Array): Selection {
    return new Selection(this.#store, this.#blocks, marks)
  }
}

/** This loop is most of a search's work. It has no branch, since the processor could not foresee one. */
function markEntries(
  marks: Uint8Array,
  within: Uint8Array,
  { items, codes }: Column,
  accepted: Uint8Array,
): void {
  for (let at = 0; at < items.length; at++) {
    const item = items[at] as number
    marks[item] =
      (marks[item] as number) | ((accepted[codes[at] as number] as number) & (within[item] as number))
  }
}
