// What a value in a query stands for: `15kV`, `10..20kV` and `2023-07` are each a span of stored values.

import type { Decimal, Unit, Value } from '../../formats/field.ts'
import { parseValue } from '../../formats/values/value.ts'
import { toInstant, toWallTime } from '../../shared/time-zone.ts'
import { DAY, HOUR, MINUTE } from '../../time.ts'
import { compareDecimals } from './decimals.ts'
import { inBaseUnit, TIMES } from './kinds.ts'

/** Both ends are included. */
export type Ends<End = number> = readonly [low: End, high: End]

export type Span =
  /** Of numbers as they are written, whatever their unit. An end that is open is null. */
  | { readonly of: 'number'; readonly ends: Ends<Decimal | null> }
  | { readonly of: 'quantity'; readonly dimension: string; readonly ends: Ends }
  /** The same time twice, for stored dates with a zone and for those without. */
  | { readonly of: 'time'; readonly instants: Ends; readonly wall: Ends }

export interface Clock {
  readonly now: number
  readonly zone: string
}

/** How to read a value that is not in quotes. */
export interface Reader extends Clock {
  /** The unit of a bare number. */
  readonly unit: Unit | undefined
  /** Whether `2h` may mean two hours ago. It must not where that would match every date, as in `time<2h`. */
  readonly takesHoursAgo: boolean
}

const TOLERANCE = 1e-9

/** What a value stands for if it is taken literally. Nothing for text. */
export function literalSpans(value: Value, { zone }: Clock): Span[] {
  switch (value.type) {
    case 'text':
      return []
    case 'number':
      return [{ of: 'number', ends: [value.decimal, value.decimal] }, around(value.decimal, TIMES)]
    case 'quantity':
      return [around(value.decimal, value.unit)]
    case 'date':
      if (value.zoned) return [ofInstants([value.at, value.at + (value.wholeDay ? DAY - 1 : 0)], zone)]
      return [ofWallTimes(value.at, value.at + (value.wholeDay ? DAY : 1), zone)]
  }
}

function around(amount: Decimal, unit: Unit): Span {
  const base = inBaseUnit(amount, unit)
  const margin = Math.abs(base) * TOLERANCE
  return { of: 'quantity', dimension: unit.dimension, ends: [base - margin, base + margin] }
}

const ofInstants = ([from, to]: Ends, zone: string): Span => ({
  of: 'time',
  instants: [from, to],
  wall: [toWallTime(from, zone), toWallTime(to, zone)],
})

/** `until` is not included. A day is not always 24 hours long, so its end is converted by itself. */
function ofWallTimes(from: number, until: number, zone: string): Span {
  const start = toInstant(from, zone)
  const end = until - from === 1 ? start : toInstant(until, zone) - 1
  return { of: 'time', instants: [start, end], wall: [from, until - 1] }
}

/** All that a value without quotes may stand for: a range, or itself and perhaps a period such as a month. */
export function spansOf(text: string, reader: Reader, isEquality: boolean): Span[] {
  const range = isEquality ? rangeEnds(text) : undefined
  if (range) return rangeSpans(range, reader)
  return [...literalSpans(parseValue(text, reader.unit), reader), ...periodOf(text, reader, isEquality)]
}

const AGO = /^(\d{1,4}(?:\.\d+)?) ?(min|h|d|w|mo|y|(?:minute|hour|day|week|month|year)s?)$/
// biome-ignore format: a table
const LENGTHS: Readonly<Record<string, number>> = {
  mi: MINUTE, h: HOUR, d: DAY, w: 7 * DAY, mo: 30 * DAY, y: 365 * DAY,
}

function periodOf(text: string, { now, zone, takesHoursAgo }: Reader, isEquality: boolean): Span[] {
  const day = (wallTime: number): Span => {
    const start = Math.floor(wallTime / DAY) * DAY
    return ofWallTimes(start, start + DAY, zone)
  }
  const [, year, month] = /^([1-9]\d{3})(?:[-/](0?[1-9]|1[0-2]))?$/.exec(text) ?? []
  if (year) {
    const [first, last] = month ? [Number(month), Number(month)] : [1, 12]
    return [ofWallTimes(Date.UTC(Number(year), first - 1), Date.UTC(Number(year), last), zone)]
  }
  const daysBack = ['today', 'yesterday'].indexOf(text.toLowerCase())
  if (daysBack >= 0) return [day(toWallTime(now, zone) - daysBack * DAY)]

  const [, amount, unit = ''] = AGO.exec(text) ?? []
  const length = LENGTHS[unit.slice(0, unit.startsWith('m') ? 2 : 1)]
  if (!length || (length < DAY && !takesHoursAgo)) return []
  const then = Math.round(now - Number(amount) * length)
  return [isEquality && length >= DAY ? day(toWallTime(then, zone)) : ofInstants([then, then], zone)]
}

/** The texts at the two ends of `10..20kV`. One of them may be empty. */
export function rangeEnds(text: string): Ends<string> | undefined {
  const [low, high, more] = text.split('..')
  const isRange =
    low !== undefined && high !== undefined && more === undefined && low + high !== '' && high[0] !== '.'
  return isRange ? [low, high] : undefined
}

function rangeSpans(texts: Ends<string>, reader: Reader): Span[] {
  // In `10..20kV`, the unit holds for both ends.
  const shared = texts.map((text) => parseValue(text)).find((value) => value.type === 'quantity')?.unit
  const [lows = [], highs = []] = texts.map((text) =>
    spansOf(shared && parseValue(text).type === 'number' ? `${text} ${shared.symbol}` : text, reader, true),
  )
  if (texts[0] === '') return highs.map((span) => opened(span, 0))
  if (texts[1] === '') return lows.map((span) => opened(span, 1))
  return lows.flatMap((low) => highs.flatMap((high) => joined(low, high) ?? []))
}

function opened(span: Span, side: 0 | 1): Span {
  const open = <End>([low, high]: Ends<End>, end: End): Ends<End> => (side ? [low, end] : [end, high])
  const far = side ? Infinity : -Infinity
  if (span.of === 'number') return { ...span, ends: open(span.ends, null) }
  if (span.of === 'quantity') return { ...span, ends: open(span.ends, far) }
  return { ...span, instants: open(span.instants, far), wall: open(span.wall, far) }
}

/** The span that covers two of one kind, in whichever order they were written. */
function joined(a: Span, b: Span): Span | undefined {
  const cover = (x: Ends, y: Ends): Ends => [Math.min(x[0], y[0]), Math.max(x[1], y[1])]
  if (a.of === 'time' && b.of === 'time') {
    return { of: 'time', instants: cover(a.instants, b.instants), wall: cover(a.wall, b.wall) }
  }
  if (a.of === 'quantity' && b.of === 'quantity' && a.dimension === b.dimension) {
    return { ...a, ends: cover(a.ends, b.ends) }
  }
  if (a.of !== 'number' || b.of !== 'number') return undefined
  const [x, y] = [a.ends[0] ?? '', b.ends[0] ?? '']
  return { of: 'number', ends: compareDecimals(x, y) <= 0 ? [x, y] : [y, x] }
}
