// Finds the first of a shard's matches in the order of a key. It works out from a block's different values
// which of them can be among the first, and looks only at the items that have those.

import { comparePositions, type Position } from '../../query/order.ts'
import type { Selector } from '../../query/plan.ts'
import { foldCase } from '../../query/text.ts'
import { type Scale, scaleOf, sizesOf, TEXTS } from '../../query/values/scales.ts'
import { instantsIn } from '../../shared/time-zone.ts'
import { detached } from '../store/bytes.ts'
import type { Column } from '../store/column.ts'
import { usageOf } from './counting.ts'
import { Leaders } from './leaders.ts'
import type { Found, Selection } from './selection.ts'

// Longer texts are sorted by their start, because the cursor of a page holds the text and must fit into a
// URL.
const MAX_SORTED_CHARS = 256

export interface Order extends Selector {
  readonly isDescending: boolean
}

interface Sorting {
  readonly order: Order
  readonly after: Position | undefined
  readonly limit: number
  readonly zone: string
}

/** A column with the value by which each of its codes sorts, and how many entries of matches have it. */
interface Ranked {
  readonly column: Column
  readonly scale: Scale
  readonly values: ArrayLike<number | string>
  readonly uses: Uint32Array
}

// Ties go newest first, so these stand before and after every item that has the same value.
const [BEFORE_TIES, AFTER_TIES] = [Number.MAX_SAFE_INTEGER, -1]

/** One more than `limit` of the matches that have the key, and all those that lack it. */
export function sortMatches(
  matches: Selection,
  start: number,
  sorting: Sorting,
): { positions: Position[]; rest: Selection } {
  const { order, after, limit, zone } = sorting
  const compare = (a: Position, b: Position): number => comparePositions(a, b, order.isDescending)
  const leaders = new Leaders(limit + 1, compare)
  const having = matches.only([])
  const toInstant = instantsIn(zone)

  for (const columns of matches.columnsOf(order)) {
    const { uses, hasRepeats } = usageOf(
      columns.map(({ column }) => column),
      matches.marks,
      having.marks,
    )
    const ranked = columns.map((found, at) => ({
      ...ranksOf(found, toInstant),
      uses: uses[at] as Uint32Array,
    }))
    // An item with several values stands at the first, so then the uses do not tell how many items stand
    // where.
    const contest = hasRepeats ? leaders : foreseen(ranked, leaders.inOrder(), sorting, compare)
    const contends = (scale: Scale, value: number | string): boolean =>
      contest.admits({ seq: BEFORE_TIES, scale, value }) &&
      // An item is past the cursor only if all its values are, so with repeats the earlier ones matter too.
      (hasRepeats || !after || compare({ seq: AFTER_TIES, scale, value }, after) > 0)
    const firsts = new Map<number, Position>()
    for (const one of ranked) {
      for (const position of positionsIn(one, matches.marks, start, contends)) {
        const other = firsts.get(position.seq)
        if (!other || compare(position, other) < 0) firsts.set(position.seq, position)
      }
    }
    for (const position of [...firsts.values()].reverse()) {
      if (!leaders.admits(position) || (after && compare(position, after) <= 0)) continue
      const { value } = position
      leaders.add({ ...position, value: typeof value === 'string' ? detached(value) : value })
    }
  }
  return { positions: leaders.inOrder(), rest: matches.without(having) }
}

function ranksOf(
  { column, impliedUnit }: Found,
  toInstant: (wallTime: number) => number,
): Omit<Ranked, 'uses'> {
  const { kind, numbers } = column
  const scale = scaleOf(kind, impliedUnit)
  const startOf = (text: string): string => text.slice(0, MAX_SORTED_CHARS)
  if (scale === TEXTS)
    return { column, scale, values: column.texts().map((text) => startOf(foldCase(startOf(text)))) }
  const isWallTime = kind.type === 'date' && !kind.zoned
  return {
    column,
    scale,
    values: isWallTime ? numbers.map((at) => toInstant(at)) : sizesOf(column, impliedUnit),
  }
}

/**
 * The leaders as they will be after this block, but with placeholders for its items. Only their bar is of
 * use.
 */
function foreseen(
  ranked: readonly Ranked[],
  leading: readonly Position[],
  { order, after, limit }: Sorting,
  compare: (a: Position, b: Position) => number,
): Leaders<Position> {
  const leaders = new Leaders(limit + 1, compare)
  for (const position of leading) leaders.add(position)
  leaders.inOrder()
  for (const { scale, values, uses } of ranked) {
    for (let step = 0; step < uses.length; step++) {
      // Values such as dates grow with their codes. Starting at the right end rejects most of them at once.
      const code = order.isDescending ? uses.length - 1 - step : step
      if (uses[code] === 0) continue
      const placeholder = { seq: AFTER_TIES, scale, value: values[code] as number | string }
      if (after && compare({ ...placeholder, seq: BEFORE_TIES }, after) <= 0) continue
      for (let left = uses[code] as number; left > 0 && leaders.admits(placeholder); left--)
        leaders.add(placeholder)
    }
  }
  leaders.inOrder()
  return leaders
}

/** The entries of matches whose values contend for a place. */
function positionsIn(
  { column, scale, values, uses }: Ranked,
  matches: Uint8Array,
  start: number,
  contends: (scale: Scale, value: number | string) => boolean,
): Position[] {
  const contending = new Uint8Array(column.count)
  for (let code = 0; code < contending.length; code++) {
    if (uses[code] && contends(scale, values[code] as number | string)) contending[code] = 1
  }
  const { items, codes } = column
  const positions: Position[] = []
  for (let at = contending.includes(1) ? 0 : items.length; at < items.length; at++) {
    const code = codes[at] as number
    if (!contending[code] || !matches[items[at] as number]) continue
    positions.push({ seq: start + (items[at] as number), scale, value: values[code] as number | string })
  }
  return positions
}
