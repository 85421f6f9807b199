// Works out what was meant by a number, a quantity or a date that does not fit a key's values.

import type { Unit } from '../../formats/field.ts'
import { MONTHS } from '../../formats/values/days.ts'
import { knownUnit } from '../../formats/values/units.ts'
import { parseValue } from '../../formats/values/value.ts'
import { inBaseUnit } from '../values/kinds.ts'
import { DATES, NUMBERS, scaleOfUnit } from '../values/scales.ts'
import { rangeEnds } from '../values/spans.ts'
import { type Compared, type Draft, type Edit, replacing, valuesOf } from './draft.ts'
import type { Profile } from './evidence.ts'

/** The units of a key's values, with the commonest of each scale first. */
export const unitsIn = ({ scales }: Profile): string[] =>
  scales.flatMap(({ units }) =>
    [...units].sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1)).flatMap(([symbol]) => symbol || []),
  )

export const hasScale = ({ scales }: Profile, wanted: string): boolean =>
  scales.some(({ scale }) => scale === wanted)

const MULTIPLES: Readonly<Record<string, number>> = { k: 1e3, K: 1e3, M: 1e6 }
const withoutPrefix = (symbol: string): string => (knownUnit(symbol.slice(1)) ? symbol.slice(1) : symbol)

/** The symbols that are commonly meant by another, such as °C by C, which is the coulomb. */
function lookalikes(symbol: string, profile: Profile): string[] {
  const stems = unitsIn(profile).map(withoutPrefix)
  return [
    `°${symbol.toUpperCase()}`,
    symbol.replace(/ev$/i, 'V'),
    symbol.replace(/v$/i, 'eV'),
    symbol.replace(/^A$/, 'Å'),
    symbol.replace(/^(?:°|deg(?:rees?)?)$/, '°C'),
    symbol.replace(/^m$/, 'min'),
    ...unitsIn(profile).filter((one) => one.toLowerCase() === symbol.toLowerCase()),
    symbol.toLowerCase(),
    symbol.toUpperCase(),
    ...(/^[kKMmuµμnp]$/.test(symbol) ? stems.map((stem) => symbol.replace('K', 'k') + stem) : []),
  ]
}

/** A value or a range with a unit that fits the key. */
function withFittingUnit(text: string, profile: Profile): string | undefined {
  const fitted = (end: string): string => {
    const value = parseValue(end)
    if (value.type !== 'quantity') return end
    const multiple = MULTIPLES[value.unit.symbol]
    if (multiple && hasScale(profile, NUMBERS))
      return String(Number((Number(value.decimal) * multiple).toPrecision(15)))
    const symbol = lookalikes(value.unit.symbol, profile).find((one) => {
      const unit = knownUnit(one)
      return unit && hasScale(profile, scaleOfUnit(unit))
    })
    return symbol ? value.decimal + symbol : end
  }
  const ends = rangeEnds(text) ?? [text]
  // In `10..50k`, the multiple holds for both ends.
  const shared = /[kKM]$/.exec(text)?.[0] ?? ''
  const better = ends.map((end) => fitted(parseValue(end).type === 'number' ? end + shared : end)).join('..')
  return better === text ? undefined : better
}

/** The spelling that the language has for a range, a large number or a date. */
function respelled(text: string, profile: Profile): string | undefined {
  if (hasScale(profile, DATES)) {
    const [, name = '', year] = /^(\p{L}{3,})[ -]?(\d{4})$/u.exec(text) ?? []
    const month = 1 + MONTHS.findIndex((one) => one.startsWith(name.toLowerCase()))
    if (year && month) return `${year}-${String(month).padStart(2, '0')}`
    const day = text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')
    if (day !== text && parseValue(day).type === 'date') return day
  }
  const [, low, high] = /^(\d[\d.]*\p{L}*)(?:[-–—:]|\.{3})(\d[\d.]* ?[^\d\s-]*)$/u.exec(text) ?? []
  if (low && high && Number.parseFloat(low) < Number.parseFloat(high)) return `${low}..${high}`
  return /^\d{1,3}(?:,\d{3})+\D*$/.test(text) ? text.replaceAll(',', '') : undefined
}

/**
 * As `respelled`, for the values of a condition. They may go on after a space, as in `acquired=July 2023`.
 */
export function respelling(draft: Draft, one: Compared, profile: Profile): Edit | undefined {
  const values = valuesOf(one)
  const longer = { ...values, end: draft.wordsAfter(one)[0]?.end ?? one.end }
  const whole = respelled(draft.textOf(longer), profile)
  if (whole) return replacing(longer, whole)
  const better = one.alternatives.map(
    ({ text }) => respelled(text, profile) ?? withFittingUnit(text, profile),
  )
  return better.every(Boolean) ? replacing(values, better.join('|')) : undefined
}

/** By how many powers of ten an amount in this unit lies outside a range of sizes. */
function remoteness(amount: number, unit: Unit, { min, max }: { min: number; max: number }): number {
  const size = inBaseUnit(amount, unit)
  const nearest = Math.max(min, Math.min(max, size))
  return size === nearest ? 0 : size / nearest > 0 ? Math.abs(Math.log10(size / nearest)) : Infinity
}

const NEAR = 0.5

/** The one unit in which a bare number is about as large as the key's values. */
export function likelyUnit(
  amount: number,
  symbols: readonly string[],
  sizes: { min: number; max: number },
): string | undefined {
  const units = symbols.flatMap((symbol) => knownUnit(symbol) ?? [])
  const stem = withoutPrefix(units[0]?.symbol ?? '')
  const others = ['', 'k', 'm', 'µ', 'n'].flatMap((prefix) => knownUnit(prefix + stem) ?? [])
  const near = [...units, ...others].filter(
    (unit) => unit.dimension === units[0]?.dimension && remoteness(amount, unit, sizes) <= NEAR,
  )
  return near.every(({ factor }) => factor === near[0]?.factor) ? near[0]?.symbol : undefined
}

/** The number in a value or a range that has no unit at all. */
export function bareAmount(text: string): number | undefined {
  const values = (rangeEnds(text) ?? [text]).filter(Boolean).map((end) => parseValue(end))
  const last = values.at(-1)
  return values.every(({ type }) => type === 'number') && last?.type === 'number'
    ? Number(last.decimal)
    : undefined
}

/** In an open range such as `10..`, the unit goes before the dots. */
export const withSymbol = (text: string, symbol: string): string => text.replace(/(?=(?:\.\.)?$)/, symbol)
