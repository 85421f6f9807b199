// Turns each value into text that sorts as the value does, so that one index answers every comparison.

import { sha256Of } from '../../bytes.ts'
import type { Decimal, Unit } from '../../formats/field.ts'

/**
 * The first letter of an indexed value, which tells its kind. Every field has exactly one posting with a
 * facet from `day` to `text`, and may have more with later facets.
 */
export const FACET = {
  day: 'c',
  instant: 'd',
  /** The number of a quantity, as written. */
  magnitude: 'm',
  number: 'n',
  text: 't',
  /** Followed by a dimension: a quantity in its base unit. */
  base: 'u',
  /** The number of a quantity that is also indexed as text. */
  labelMagnitude: 'v',
  word: 'w',
  phrases: 'x',
} as const

/** From `low` up to, but not including, `high`. */
export interface Range {
  readonly low: string
  readonly high: string
}

export const EVERY_VALUE: Range = { low: FACET.day, high: FACET.word }
export const EACH_FIELD_ONCE: Range = { low: FACET.day, high: FACET.base }

/** Nothing sorts between a value and this, since no value holds a control character below U+0002. */
export const justAfter = (value: string): string => `${value}\u0001`

export const exactly = (value: string): Range => ({ low: value, high: justAfter(value) })

export const startingWith = (prefix: string): Range => ({
  low: prefix,
  high: prefix.slice(0, -1) + String.fromCharCode(prefix.charCodeAt(prefix.length - 1) + 1),
})

const MAX_INDEXED_CHARS = 64

/** Long text is compared by its start and its hash. */
export function shortened(text: string): string {
  if (text.length <= MAX_INDEXED_CHARS) return text
  return text.slice(0, MAX_INDEXED_CHARS - 16).toWellFormed() + sha256Of(text).slice(0, 17)
}

/** Text as it is compared. Going through upper case makes ß equal ss, and the last step makes ς equal σ. */
export const foldCase = (text: string): string =>
  text
    .toWellFormed()
    .replaceAll('\u0000', '\ufffd')
    .replaceAll('\u0001', '\ufffd')
    .normalize('NFKC')
    .toUpperCase()
    .toLowerCase()
    .replaceAll('ς', 'σ')

const MAX_EXPONENT = 4999
const MAX_DIGITS = 400

/** Encodes a number as its sign, exponent and digits. This is exact, so integers past 2^53 stay distinct. */
export function sortableNumber(decimal: Decimal | number): string {
  const [mantissa = '', power = '0'] = String(decimal).toLowerCase().split('e')
  const [whole = '', fraction = ''] = mantissa.replace(/^[+-]/, '').split('.')
  const significant = (whole + fraction).replace(/^0+/, '')
  const digits = significant.slice(0, MAX_DIGITS).replace(/0+$/, '')
  if (digits === '') return '2'
  const exponent = clamp(Number(power) + significant.length - fraction.length, MAX_EXPONENT)
  const positive = String(exponent + MAX_EXPONENT).padStart(4, '0') + digits
  if (!mantissa.startsWith('-')) return `3${positive}`
  // Each digit is inverted, so that larger magnitudes sort first. The final ~ puts -1.2 after -1.25.
  return `1${positive.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`
}

const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value))

export const finite = (value: number): number => clamp(value, Number.MAX_VALUE)

export const inBaseUnit = (decimal: Decimal, unit: Unit): number =>
  finite(Number(decimal) * unit.factor + unit.offset)

export const dimensionFacet = ({ dimension }: Unit): string =>
  `${FACET.base}${shortened(encodeURIComponent(dimension.toWellFormed()))} `

/** `12A` and `3 layers` may be quantities or names, so they are found as both. */
export const mayBeLabel = (written: string, unit: Unit): boolean => !unit.known || /^\d+[a-z]$/i.test(written)
