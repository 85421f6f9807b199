// Answers a search in one shard: the next matches in order, their values, and how many there are in all.

import { SHARD_ITEMS } from '../../db/schema/search.ts'
import { comparePositions, type Position, UNSORTED, unsorted } from '../../query/order.ts'
import type { Selector } from '../../query/plan.ts'
import { foldCase } from '../../query/text.ts'
import { DATES, type Scale, scaleOf, scaleOfUnit, sizesOf, TEXTS } from '../../query/values/scales.ts'
import { instantsIn } from '../../shared/time-zone.ts'
import { detached } from '../store/bytes.ts'
import type { Store } from '../store/store.ts'
import { type Cell, cellsOf } from './cells.ts'
import { type Found, type Scope, Selection } from './selection.ts'

// Longer texts are sorted by their start, because the cursor of a page holds the text and must fit into a URL.
export const MAX_SORTED_CHARS = 256

export interface Order extends Selector {
  readonly isDescending: boolean
}

export interface FindQuestion extends Scope {
  /** Without one, the newest come first. */
  readonly order: Order | undefined
  readonly after: Position | undefined
  readonly limit: number
  readonly columns: readonly Selector[]
  /** About how much text the values may have. To keep to it, the answer may have fewer hits, but at least one. */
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
    ? sorted(matches, start, order, question)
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

/** The first matches that have the key, and all those that lack it. */
function sorted(
  matches: Selection,
  start: number,
  order: Order,
  { after, limit, zone }: FindQuestion,
): { positions: Position[]; rest: Selection } {
  const rest = matches.only([])
  rest.marks.set(matches.marks)
  const leaders = new Leaders(limit + 1, after, order.isDescending)
  const toInstant = instantsIn(zone)
  // For each item, the column and the value by which it is sorted: of several values, the one that comes first.
  const [bestColumns, bestCodes] = [new Int32Array(SHARD_ITEMS), new Int32Array(SHARD_ITEMS)]

  for (const columns of matches.columns(order.places)) {
    const ranks = columns.map((found) => ranksOf(found, toInstant))
    const positionOf = (item: number, column: number, code: number): Position => {
      const { scale, values } = ranks[column] as Ranks
      return { seq: start + item, scale, value: values[code] as number | string }
    }
    const best = (item: number): Position =>
      positionOf(item, bestColumns[item] as number, bestCodes[item] as number)
    const ranked: number[] = []
    columns.forEach(({ column: { items, codes } }, column) => {
      if (order.unit && ranks[column]?.scale !== scaleOfUnit(order.unit)) return
      for (let at = 0; at < items.length; at++) {
        const item = items[at] as number
        const code = codes[at] as number
        if (!matches.marks[item]) continue
        if (rest.marks[item]) ranked.push(item)
        else if (comparePositions(positionOf(item, column, code), best(item), order.isDescending) >= 0)
          continue
        rest.marks[item] = 0
        bestColumns[item] = column
        bestCodes[item] = code
      }
    })
    // Values such as dates grow with the item's number. Starting at the right end rejects most of them at once.
    for (const item of order.isDescending ? ranked.reverse() : ranked) leaders.offer(best(item))
  }
  return { positions: leaders.all(), rest }
}

interface Ranks {
  readonly scale: Scale
  readonly values: ArrayLike<number | string>
}

function ranksOf({ column, impliedUnit }: Found, toInstant: (wallTime: number) => number): Ranks {
  const scale = scaleOf(column.kind, impliedUnit)
  if (scale === TEXTS) {
    return {
      scale,
      values: column
        .texts()
        .map((text) => foldCase(text.slice(0, MAX_SORTED_CHARS)).slice(0, MAX_SORTED_CHARS)),
    }
  }
  const isWallTime = scale === DATES && 'zoned' in column.kind && !column.kind.zoned
  return {
    scale,
    values: isWallTime ? column.numbers.map((at) => toInstant(at)) : sizesOf(column, impliedUnit),
  }
}

/** Keeps the first `room` positions after a cursor, out of any number that are offered. */
class Leaders {
  readonly #room: number
  readonly #after: Position | undefined
  readonly #isDescending: boolean
  #positions: Position[] = []
  /** Once there are enough: the last of them, which a new one has to beat. */
  #bar: Position | undefined

  constructor(room: number, after: Position | undefined, isDescending: boolean) {
    this.#room = room
    this.#after = after
    this.#isDescending = isDescending
  }

  offer(position: Position): void {
    if (this.#bar && comparePositions(position, this.#bar, this.#isDescending) > 0) return
    if (this.#after && comparePositions(position, this.#after, this.#isDescending) <= 0) return
    const { seq, scale, value } = position
    const count = this.#positions.push({
      seq,
      scale,
      value: typeof value === 'string' ? detached(value) : value,
    })
    if (count >= 2 * this.#room) this.#bar = this.all().at(-1)
  }

  all(): Position[] {
    this.#positions = this.#positions
      .sort((a, b) => comparePositions(a, b, this.#isDescending))
      .slice(0, this.#room)
    return this.#positions
  }
}
