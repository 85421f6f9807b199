// Counts, in one shard, the values that the matches have under some keys. facets.ts adds up the shards'
// tallies.

import type { Selector } from '../../query/plan.ts'
import { foldCase } from '../../query/text.ts'
import {
  DATES,
  isUnknownUnit,
  type Scale,
  scaleOf,
  sizesOf,
  TEXTS,
  unitOfKind,
} from '../../query/values/scales.ts'
import { wallTimesIn } from '../../shared/time-zone.ts'
import { DAY } from '../../time.ts'
import { detached } from '../store/bytes.ts'
import type { Column } from '../store/column.ts'
import type { Store } from '../store/store.ts'
import { countClasses, UNCOUNTED, usageOf } from './counting.ts'
import { firstOf } from './leaders.ts'
import { type Found, type Scope, Selection } from './selection.ts'

/** Longer text is no label to filter by. It counts as having the key, but is not among the values. */
const MAX_TALLIED_CHARS = 200
// Bounds the memory for a key that holds long arrays. Further values still count for the histogram.
const MAX_TALLIED_VALUES = 100_000
const MAX_TALLIED_TEXT = 4_000_000
// Each unknown unit is a scale, and a code such as `12ab` looks like a quantity in one.
const MAX_SCALES = 200

export const MAX_FACET_VALUES = 20

/** A value as it is counted: folded text, a number in its base unit, or the start of a day as a wall time. */
export type Tallied = readonly [scale: Scale, value: number | string]

export interface TallyKey extends Selector {
  /** For a second question, when a tally was not whole: the only values to count, and the bars to fill. */
  readonly recount?: {
    readonly values: readonly Tallied[]
    readonly scale: Scale
    /** The start of each bar, and the end of the last. */
    readonly edges: readonly number[]
  }
}

export interface TallyQuestion extends Scope {
  readonly keys: readonly TallyKey[]
  /** How many of a key's commonest values to give. */
  readonly maxValues: number
  /** About how much text the values of all keys may have. Each key still gets enough values for a facet. */
  readonly maxChars: number
}

export interface ValueCount {
  readonly scale: Scale
  readonly value: number | string
  /** For text, one of the ways in which it was written. */
  written: string
  count: number
}

/** What the matches have on one scale. */
export interface ScaleCount {
  readonly scale: Scale
  min: number
  max: number
  /** How many values are written in each unit. Values without a unit are under the empty symbol. */
  readonly units: Map<string, number>
}

export interface Tally {
  /** How many matches have the key. */
  readonly count: number
  readonly scales: readonly ScaleCount[]
  readonly values: readonly ValueCount[]
  /** Whether these are all the values and no item has two, so that any count can be worked out from them. */
  readonly isWhole: boolean
  readonly bars: readonly number[]
}

export interface TallyAnswer {
  readonly total: number
  readonly tallies: readonly Tally[]
}

export function tally(store: Store, question: TallyQuestion): TallyAnswer {
  const matches = Selection.of(store, question)
  return { total: matches.size, tallies: question.keys.map((key) => tallyOf(matches, key, question)) }
}

function tallyOf(
  matches: Selection,
  key: TallyKey,
  { zone, keys, maxValues, maxChars }: TallyQuestion,
): Tally {
  const { recount } = key
  const having = matches.only([])
  const values = new ValueNumbers(recount?.values)
  const scales = new Map<Scale, ScaleCount>()
  const toWallTime = wallTimesIn(zone)
  const [counts, bars]: [number[], number[]] = [[], []]
  let overlaps = false

  for (const columns of matches.columnsOf(key)) {
    const { uses, hasRepeats } = usageOf(
      columns.map(({ column }) => column),
      matches.marks,
      having.marks,
    )
    const read = columns.map((found, at) => readColumn(found, uses[at] as Uint32Array, toWallTime))
    const count = (into: number[], some: ReadColumn[], classify: (one: ReadColumn) => Int32Array): void =>
      countClasses(
        into,
        some.map((one) => ({ ...one, classes: classify(one) })),
        matches.marks,
        hasRepeats,
      )
    overlaps ||= hasRepeats
    for (const one of read) noteScale(scales, one)
    count(
      counts,
      read.filter(({ scale }) => scales.has(scale)),
      (one) => values.numbersFor(one),
    )
    if (!recount) continue
    const charted = read.filter(({ scale }) => scale === recount.scale)
    count(bars, charted, ({ sizes }) => new Int32Array(sizes.map((size) => barOf(size, recount.edges))))
  }
  values.all.forEach((value, number) => {
    value.count = counts[number] ?? 0
  })
  let room = maxChars / keys.length
  const offered = (
    values.all.length <= MAX_FACET_VALUES || recount
      ? values.all
      : firstOf(values.all, maxValues, commonestFirst)
  ).filter(({ written }, at) => {
    room -= 2 * written.length
    return room >= 0 || at < MAX_FACET_VALUES || recount
  })
  const isWhole = offered.length === values.all.length && !values.isCut && !overlaps
  return { count: having.size, scales: [...scales.values()], values: offered, isWhole, bars }
}

export function commonestFirst(a: ValueCount, b: ValueCount): number {
  const [x, y] = a.scale === b.scale ? [a.value, b.value] : [a.scale, b.scale]
  return b.count - a.count || (x < y ? -1 : 1)
}

/** The bar that starts at or before `size`. The last bar includes its end. */
export function barOf(size: number, edges: readonly number[]): number {
  if (size === edges.at(-1)) return edges.length - 2
  return size < (edges.at(-1) ?? 0) ? edges.findLastIndex((edge) => edge <= size) : UNCOUNTED
}

interface ReadColumn {
  readonly column: Column
  readonly scale: Scale
  readonly symbol: string
  /** Each value's place on the scale. Empty for text. */
  readonly sizes: Float64Array
  readonly uses: Uint32Array
}

function readColumn(
  { column, impliedUnit }: Found,
  uses: Uint32Array,
  toWallTime: (instant: number) => number,
): ReadColumn {
  const { kind } = column
  const dayOf = (at: number): number =>
    Math.floor(('zoned' in kind && kind.zoned ? toWallTime(at) : at) / DAY) * DAY
  const scale = scaleOf(kind, impliedUnit)
  const sizes = scale === DATES ? column.numbers.map(dayOf) : sizesOf(column, impliedUnit)
  return { column, scale, symbol: unitOfKind(kind, impliedUnit)?.symbol ?? '', sizes, uses }
}

function noteScale(scales: Map<Scale, ScaleCount>, { scale, symbol, sizes, uses }: ReadColumn): void {
  const counted = scales.get(scale) ?? {
    scale,
    min: Infinity,
    max: -Infinity,
    units: new Map<string, number>(),
  }
  let total = 0
  for (let code = 0; code < uses.length; code++) {
    if (uses[code] === 0) continue
    total += uses[code] as number
    counted.min = Math.min(counted.min, sizes[code] ?? 0)
    counted.max = Math.max(counted.max, sizes[code] ?? 0)
  }
  if (total === 0 || (scales.size >= MAX_SCALES && !scales.has(scale) && isUnknownUnit(scale))) return
  counted.units.set(symbol, (counted.units.get(symbol) ?? 0) + total)
  scales.set(scale, counted)
}

/** Numbers the different values of a key, across all blocks. */
class ValueNumbers {
  readonly all: ValueCount[] = []
  /** Whether a number or a label was met that there was no room for. */
  isCut = false
  readonly #byScale = new Map<Scale, Map<number | string, number>>()
  readonly #room: number
  #chars = 0

  /** If `only` is given, no other value gets a number. */
  constructor(only: readonly Tallied[] | undefined) {
    this.#room = only?.length ?? MAX_TALLIED_VALUES
    for (const [scale, value] of only ?? []) this.#add(scale, value, '')
  }

  numbersFor({ column, scale, sizes, uses }: ReadColumn): Int32Array {
    const known = this.#on(scale)
    const numbers = new Int32Array(column.count).fill(UNCOUNTED)
    for (let code = 0; code < column.count; code++) {
      if (uses[code] === 0) continue
      const written = scale === TEXTS ? (column.texts()[code] ?? '') : ''
      if (written.length > MAX_TALLIED_CHARS) continue
      const value = scale === TEXTS ? foldCase(written) : (sizes[code] as number)
      // Folding can make a text many times longer.
      if (typeof value === 'string' && value.length > 2 * MAX_TALLIED_CHARS) continue
      const number = known.get(value) ?? this.#add(scale, value, written)
      numbers[code] = number
      // The same spelling is chosen in whatever order the blocks are read.
      const counted = written === '' ? undefined : this.all[number]
      if (counted && (counted.written === '' || written < counted.written))
        counted.written = detached(written)
    }
    return numbers
  }

  #add(scale: Scale, met: number | string, written: string): number {
    this.#chars += typeof met === 'string' ? written.length + met.length : 0
    this.isCut ||= this.all.length === this.#room || this.#chars > MAX_TALLIED_TEXT
    if (this.isCut) return UNCOUNTED
    const value = typeof met === 'string' ? detached(met) : met
    this.#on(scale).set(value, this.all.length)
    return this.all.push({ scale, value, written: written && detached(written), count: 0 }) - 1
  }

  #on(scale: Scale): Map<number | string, number> {
    const known = this.#byScale.get(scale) ?? new Map()
    this.#byScale.set(scale, known)
    return known
  }
}
