// Answers a search in one shard: the next matches in order, their values, and how many there are in all.

import { SHARD_ITEMS } from '../../db/schema/search.ts'
import { type Position, UNSORTED, unsorted } from '../../query/order.ts'
import type { Selector } from '../../query/plan.ts'
import type { Store } from '../store/store.ts'
import { type Cell, cellsOf } from './cells.ts'
import { type Scope, Selection } from './selection.ts'
import { type Order, sortMatches } from './sorting.ts'

export interface FindQuestion extends Scope {
  /** Without one, the newest come first. */
  readonly order: Order | undefined
  readonly after: Position | undefined
  readonly limit: number
  readonly columns: readonly Selector[]
  /**
   * About how much text the values may have. To keep to it, the answer may have fewer hits, but at least one.
   */
  readonly maxChars: number
}

export interface Hit extends Position {
  /** One for each of the question's columns. */
  readonly cells: readonly Cell[]
}

export interface FindAnswer {
  readonly hits: readonly Hit[]
  /** Whether matches follow the last hit. */
  readonly more: boolean
  /** All the shard's matches, before the cursor too. */
  readonly total: number
}

/** `start` is the number of the item at offset 0. */
export function find(store: Store, start: number, question: FindQuestion): FindAnswer {
  const { order, after, limit, columns, maxChars } = question
  const matches = Selection.of(store, question)
  const { positions, rest } = order
    ? sortMatches(matches, start, { ...question, order })
    : { positions: [], rest: matches }
  const before = after?.scale === UNSORTED ? after.seq - start : SHARD_ITEMS
  for (const item of rest.newest(limit + 1 - positions.length, before)) positions.push(unsorted(start + item))

  const items = positions.slice(0, limit).map(({ seq }) => seq - start)
  const hits = cellsOf(matches, items, columns, maxChars).map((cells, at) => ({
    ...(positions[at] as Position),
    cells,
  }))
  return { hits, more: hits.length < positions.length, total: matches.size }
}
