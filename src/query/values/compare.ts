// Decides which stored values meet a comparison.

import type { Decimal, Unit } from '../../formats/field.ts'
import { parseValue } from '../../formats/values/value.ts'
import { DAY } from '../../time.ts'
import type { Operator } from '../query.ts'
import { fitsPattern, foldCase, type Pattern } from '../text.ts'
import { compareDecimals } from './decimals.ts'
import { inBaseUnit, type Kind, mayBeLabel, TIMES, type Values, withUnit } from './kinds.ts'
import type { Ends, Span } from './spans.ts'

/** One of the values in a condition, in each of the ways that it can be read. */
export interface Comparand {
  readonly spans: readonly Span[]
  readonly pattern: Pattern | undefined
  /** Whether it could be several numbers or dates, as `4,500` could. It then finds what is written just so. */
  readonly isAmbiguous?: boolean
}

export interface Comparison {
  readonly operator: Operator
  /** A value meets the comparison if it does so with one of these. */
  readonly alternatives: readonly Comparand[]
}

/** Whether each operator accepts a value below the span, in it, and above it. */
// biome-ignore format: a table
const ACCEPTS: Readonly<Record<Exclude<Operator, '!='>, readonly [number, number, number]>> = {
  '=': [0, 1, 0], '<': [1, 0, 0], '<=': [1, 1, 0], '>': [0, 0, 1], '>=': [0, 1, 1], '~': [0, 0, 0],
}

/** A 1 for each of the values that meets the comparison. `impliedUnit` is that of a number without one. */
export function meeting(
  { operator, alternatives }: Comparison,
  values: Values,
  impliedUnit?: Unit,
): Uint8Array {
  const met = new Uint8Array(values.count)
  for (const comparand of alternatives) {
    const { spans, pattern } = comparand
    const endsOf = (span: Span): Ends | undefined => endsFor(span, values.kind, operator, impliedUnit)
    if (operator === '!=') {
      // A value of another kind is neither equal nor different, as `auto` is to `10mm`.
      if (!pattern && !spans.some(endsOf)) continue
      meeting({ operator: '=', alternatives: [comparand] }, values, impliedUnit).forEach((isEqual, code) => {
        if (!isEqual) met[code] = 1
      })
      continue
    }
    for (const span of spans) {
      const ends = endsOf(span)
      if (ends)
        markSpan(met, values, ends, span.of === 'number' ? span.ends : [null, null], ACCEPTS[operator])
    }
    if (pattern) markPattern(met, values, pattern, comparand.isAmbiguous)
  }
  return met
}

/** The span on the scale of stored values of this kind, or nothing if it says nothing about them. */
function endsFor(span: Span, kind: Kind, operator: Operator, impliedUnit?: Unit): Ends | undefined {
  const unit = kind.type === 'quantity' ? kind.unit : undefined
  if (span.of === 'time') {
    if (kind.type !== 'date') return undefined
    const [from, to] = kind.zoned ? span.instants : span.wall
    // A stored day is in the span if any part of it is.
    return [kind.wholeDay ? from - DAY + 1 : from, to]
  }
  if (span.of === 'quantity') {
    if (unit) return unit.dimension === span.dimension ? span.ends : undefined
    if (kind.type !== 'number' || impliedUnit?.dimension !== span.dimension) return undefined
    const implied = (base: number): number => (base - impliedUnit.offset) / impliedUnit.factor
    return [implied(span.ends[0]), implied(span.ends[1])]
  }
  if (!unit && kind.type !== 'number') return undefined
  // `50 kx` is not less than 1000. It is compared by its real size, though `=50` also finds it as written.
  const isOneNumber = operator === '=' && span.ends[0] === span.ends[1]
  if (unit?.dimension === TIMES.dimension && unit.factor !== 1 && !isOneNumber) return undefined
  const stored = (end: Decimal | null, open: number): number =>
    end === null ? open : unit ? inBaseUnit(end, unit) : Number(end)
  return [stored(span.ends[0], -Infinity), stored(span.ends[1], Infinity)]
}

/** `exact` has the ends with all their digits, for values that a double cannot tell from them. */
function markSpan(
  met: Uint8Array,
  values: Values,
  [low, high]: Ends,
  [exactLow, exactHigh]: Ends<Decimal | null>,
  [below, inside, above]: readonly number[],
): void {
  const beyond = (code: number, end: Decimal | null): number => {
    const value = end === null ? undefined : parseValue(values.texts()[code] ?? '')
    return end !== null && value && 'decimal' in value ? compareDecimals(value.decimal, end) : 0
  }
  const { numbers } = values
  for (let code = 0; code < numbers.length; code++) {
    const number = numbers[code] as number
    const isBelow = number < low || (number === low && beyond(code, exactLow) < 0)
    const isAbove = number > high || (number === high && beyond(code, exactHigh) > 0)
    if (isBelow ? below : isAbove ? above : inside) met[code] = 1
  }
}

function markPattern(met: Uint8Array, values: Values, pattern: Pattern, isAmbiguous = false): void {
  const { kind } = values
  // Plain text equals only text, so that `5 mv` does not find `5 MV`. A wildcard finds any value as written.
  const isCompared = (written: string): boolean =>
    pattern.length > 1 ||
    isAmbiguous ||
    kind.type === 'text' ||
    (kind.type === 'quantity' && mayBeLabel(written, kind.unit) && withUnit(written, kind) === written)
  if (!pattern.every((piece) => values.mayContain(piece))) return
  const texts = values.texts()
  for (let code = 0; code < texts.length; code++) {
    const written = texts[code] as string
    if (isCompared(written) && fitsPattern(foldCase(written), pattern)) met[code] = 1
  }
}
