// The vocabulary: a term, such as `beam_voltage`, stands for the keys that different vendors use for it.

import type { Unit } from '../../formats/field.ts'
import { splitKey } from '../../formats/fields/key-unit.ts'
import { unitOf } from '../../formats/values/units.ts'

/** A vendor's key for a term. It names every field whose path ends with it. */
export interface TermKey {
  readonly key: string
  /** The unit of a number that is written without one. */
  readonly unit?: string | undefined
  /**
   * Whether this is a format's real setting. In a file or document that has such a key, the term passes over
   * all the keys that are not preferred.
   */
  readonly preferred?: boolean | undefined
  /** The key does not count inside a section whose name contains one of these words. */
  readonly not_under?: readonly string[] | undefined
}

/**
 * A key may be copied from a vendor's file, as in `Acc. Voltage (kV)`, so its unit is split off in the same
 * way.
 */
export function readTermKey({ key, unit }: TermKey): { path: string[]; unit: Unit | undefined } {
  const split = splitKey(key)
  return { path: split.name.split(/\.(?=\S)/), unit: unit === undefined ? split.unit : unitOf(unit) }
}

export const TERMS = [
  'beam_voltage',
  'beam_current',
  'magnification',
  'working_distance',
  'pixel_size',
  'exposure_time',
  'wavelength',
  'temperature',
  'detector',
  'instrument_model',
  'manufacturer',
  'acquired',
] as const

/** What some formats call the standard terms. A key has a unit only if every vendor who uses it means that unit. */
export type Dialect = { readonly [term in (typeof TERMS)[number]]?: readonly TermKey[] }

export const plain = (...keys: string[]): TermKey[] => keys.map((key) => ({ key }))

export const inUnit = (unit: string, ...keys: string[]): TermKey[] => keys.map((key) => ({ key, unit }))

export const preferred = (keys: readonly TermKey[]): TermKey[] =>
  keys.map((key) => ({ ...key, preferred: true }))

export const notUnder = (words: readonly string[], keys: readonly TermKey[]): TermKey[] =>
  keys.map((key) => ({ ...key, not_under: words }))
