// Each value has a kind, and all but text also have a number that compares as the values do.

import type { Decimal, Field, Unit, Value } from '../../formats/field.ts'
import { unitOf } from '../../formats/values/units.ts'

/** What values share if their numbers are on one scale: a value's type, without the value. */
export type Kind =
  | { readonly type: 'text' | 'number' }
  | { readonly type: 'quantity'; readonly unit: Unit }
  | { readonly type: 'date'; readonly wholeDay: boolean; readonly zoned: boolean }

/**
 * Some different values of one kind. The index keeps them so, and tests each once however many items have it.
 */
export interface Values {
  readonly kind: Kind
  readonly count: number
  /** What `numberOf` gave for each. Empty for text. */
  readonly numbers: Float64Array
  /** Each as it was written. */
  texts(): readonly string[]
  /** A quick test. False only if no value, with its case folded, contains this. */
  mayContain(folded: string): boolean
}

/** A magnification is a plain number, whether it is written `50000` or `50 kx`. */
export const TIMES = unitOf('x')

const finite = (value: number): number => Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value))

/** Rounded to the digits that a double is sure of, so that `0.2 µm` and `200 nm` give the same number. */
export function inBaseUnit(amount: Decimal | number, { factor, offset }: Unit): number {
  if (factor === 1 && offset === 0) return finite(Number(amount))
  return finite(Number((Number(amount) * factor + offset).toPrecision(15)))
}

/** Rounded further, since subtracting an offset loses digits. */
export function fromBaseUnit(base: number, { factor, offset }: Unit): number {
  if (factor === 1 && offset === 0) return base
  return finite(Number(((base - offset) / factor).toPrecision(offset === 0 ? 13 : 10)))
}

export function numberOf(value: Value): number {
  switch (value.type) {
    case 'text':
      return 0
    case 'number':
      return Number(value.decimal)
    case 'quantity':
      return inBaseUnit(value.decimal, value.unit)
    case 'date':
      return value.at
  }
}

export const onlyValueOf = ({ written, value }: Field): Values => ({
  kind: value,
  count: 1,
  numbers: Float64Array.of(numberOf(value)),
  texts: () => [written],
  mayContain: () => true,
})

/** The value as written, and its unit if that was written somewhere else. */
export const withUnit = (written: string, kind: Kind): string =>
  kind.type === 'quantity' && /^[\d\s.,eE+−-]+$/.test(written) ? `${written} ${kind.unit.symbol}` : written

/** `12A` and `3 layers` may be quantities or names, so they are found as both. */
export const mayBeLabel = (written: string, unit: Unit): boolean => !unit.known || /^\d+[a-z]$/i.test(written)
