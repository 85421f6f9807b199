// Puts values of different kinds on common scales, for sorting, counting and converting them.

import type { Unit } from '../../formats/field.ts'
import { inBaseUnit, type Kind, TIMES, type Values } from './kinds.ts'

/**
 * Values on one scale can be compared with each other. Scales sort as text: known dimensions come first, then
 * plain numbers, unknown units, dates and text.
 */
export type Scale = string

export const NUMBERS: Scale = '2'
export const DATES: Scale = '4'
export const TEXTS: Scale = '5'

export function scaleOfUnit({ dimension, known }: Unit): Scale {
  return dimension === TIMES.dimension ? NUMBERS : `${known ? 1 : 3}${dimension}`
}

export const isUnknownUnit = (scale: Scale): boolean => scale.startsWith('3')

/** `impliedUnit` is that of a number which is written without one. */
export const unitOfKind = (kind: Kind, impliedUnit: Unit | undefined): Unit | undefined =>
  kind.type === 'quantity' ? kind.unit : kind.type === 'number' ? impliedUnit : undefined

export function scaleOf(kind: Kind, impliedUnit: Unit | undefined): Scale {
  const unit = unitOfKind(kind, impliedUnit)
  if (unit) return scaleOfUnit(unit)
  return kind.type === 'number' ? NUMBERS : kind.type === 'date' ? DATES : TEXTS
}

/**
 * Each value's place on its scale, where quantities are in their base unit. Dates are left as they are
 * stored.
 */
export const sizesOf = ({ kind, numbers }: Values, impliedUnit: Unit | undefined): Float64Array =>
  kind.type === 'number' && impliedUnit ? numbers.map((amount) => inBaseUnit(amount, impliedUnit)) : numbers
