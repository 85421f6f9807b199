import type { Decimal } from '../../formats/field.ts'

/** A number as sign × 0.digits × 10^exponent, with no zero at either end of the digits. */
function partsOf(decimal: Decimal): { sign: number; exponent: number; digits: string } {
  const [mantissa = '', power = '0'] = decimal.toLowerCase().split('e')
  const [whole = '', fraction = ''] = mantissa.replace(/^[+-]/, '').split('.')
  const significant = (whole + fraction).replace(/^0+/, '')
  const sign = significant === '' ? 0 : mantissa.startsWith('-') ? -1 : 1
  const exponent = Number(power) + significant.length - fraction.length
  return { sign, exponent, digits: significant.replace(/0+$/, '') }
}

/** Negative if `a` is less. This is exact, so integers past 2^53 stay distinct. */
export function compareDecimals(a: Decimal, b: Decimal): number {
  const [x, y] = [partsOf(a), partsOf(b)]
  if (x.sign !== y.sign || x.sign === 0) return x.sign - y.sign
  return x.sign * (x.exponent - y.exponent || Number(x.digits > y.digits) - Number(x.digits < y.digits))
}
