import type { Unit, Value } from '../field.ts'
import { knownUnit, unitOf } from './units.ts'

// Fortran writes its exponent with a D, and always with a sign.
const NUMERAL =
  /^(?<sign>[+\-−–]?)(?<digits>[\d.](?:[\d.,]|['’\u00a0\u2009\u202f](?=\d))*)(?:(?:e|d(?=[+-]))(?<exponent>[+\-−]?\d+))?(?<rest>.*)$/is

const PLAIN = /^(?<whole>\d*)(?:\.(?<fraction>\d*))?$/
const SPELLINGS = [
  PLAIN,
  /^(?<whole>\d+),(?<fraction>\d+)$/,
  /^(?<whole>[1-9]\d{0,2}(?:,\d{3})+)\.(?<fraction>\d+)$/,
  /^(?<whole>[1-9]\d{0,2}(?:\.\d{3})+),(?<fraction>\d+)$/,
  /^(?<whole>[1-9]\d{0,2}(?:['’\u00a0\u2009\u202f]\d{3})+)(?:[.,](?<fraction>\d+))?$/,
]
const COMMA_GROUPS = /^[1-9]\d{0,2}(?:,\d{3})+$/

// One short word, as in `sccm`, `a.u.`, `wt%` or `ions/cm2`. Digits elsewhere make it a code, not a unit.
const UNIT_LIKE = /^(?=.{1,16}$)[\p{L}°%][\p{L}°%.]*(?:\/[\p{L}.]+(?:\^?-?[1-4]|[²³])?)*$/u
const HEXADECIMAL = /^0x[\da-f]+$/i

/** The number or quantity that is the whole of `text`, or a doubt, or nothing if it is neither. */
export function parseNumber(text: string, outerUnit?: Unit): Value | undefined {
  const { sign, digits, exponent, rest } = NUMERAL.exec(text)?.groups ?? {}
  if (digits === undefined || HEXADECIMAL.test(text)) return undefined

  const unit = rest ? trailingUnit(rest.trim(), digits) : outerUnit
  if (rest && !unit) return undefined
  if (exponent === undefined && COMMA_GROUPS.test(digits)) return { type: 'text', doubt: commaDoubt(digits) }

  const mantissa = mantissaOf(digits)
  if (mantissa === undefined) return undefined
  const minus = sign && sign !== '+' ? '-' : ''
  const decimal = minus + mantissa + (exponent ? `e${exponent.replace('−', '-').replace('+', '')}` : '')
  // Beyond the range of a double, it is more likely a hash, such as 12e4567, than a measurement.
  if (!Number.isFinite(Number(decimal) * (unit?.factor ?? 1))) return undefined
  return unit ? { type: 'quantity', decimal, unit } : { type: 'number', decimal }
}

function mantissaOf(digits: string): string | undefined {
  for (const spelling of SPELLINGS) {
    const { whole, fraction } = spelling.exec(digits)?.groups ?? {}
    if (whole || fraction) return (whole?.replace(/\D/g, '') || '0') + (fraction ? `.${fraction}` : '')
  }
  return undefined
}

function trailingUnit(symbol: string, digits: string): Unit | undefined {
  const bracketed = /^\[(.+)\]$|^\((.+)\)$/.exec(symbol)
  const known = knownUnit(bracketed?.[1] ?? bracketed?.[2] ?? symbol)
  // After a final point, an unknown word ends a file name or starts a heading: `001.tif`, `1. Methods`.
  return known ?? (UNIT_LIKE.test(symbol) && !digits.endsWith('.') ? unitOf(symbol) : undefined)
}

function commaDoubt(digits: string): string {
  const groups = digits.split(',')
  return `it could mean ${groups.join('')} or ${groups.length === 2 ? groups.join('.') : 'a list of numbers'}`
}
