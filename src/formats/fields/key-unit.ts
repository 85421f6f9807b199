// Finds the unit in a key, as in `Exposure (ms)` or `PixelSize_um`.

import type { Unit } from '../field.ts'
import { knownUnit } from '../values/units.ts'

export const MAX_SYMBOL_LENGTH = 40

const OPENERS: Readonly<Record<string, string>> = { ')': '(', ']': '[', '}': '{' }
// These may as well be abbreviations, so they are only hints.
const INFORMAL = /cc|Oe|[AW]\.?h/

/** Takes a known unit off the end of a key: `Exposure (ms)`, `X [µm]`, `BEAMKV -kV`. */
export function splitKey(key: string): { name: string; unit?: Unit } {
  const whole = key.trim()
  const [start, symbol] = bracketed(whole) ?? dashed(whole) ?? [0, '']
  if (start === 0 || symbol.length > MAX_SYMBOL_LENGTH || INFORMAL.test(symbol)) return { name: whole }
  const name = whole.slice(0, start).trimEnd().replace(/ \/$/, '')
  const unit = knownUnit(meantSymbol(name, symbol.trim()))
  return unit ? { name, unit } : { name: whole }
}

const TEMPERATURE = /temp(?!l)|therm|oven|furnace|heat|ambient/i
const CHARGE = /charge|coulomb|capacit|dose|^d?q/i

/** Programs that keep to ASCII write C for °C and A for Å. The name of the key tells which is meant. */
function meantSymbol(name: string, symbol: string): string {
  // A battery's rate is in C, and a lamp's current at some wavelength is in A.
  if (/^[AC]$/.test(symbol) && /current|(?:^|[^a-z])rate$/i.test(name) && !TEMPERATURE.test(name))
    return symbol
  if (/^C(?:\/(?:s|sec|min|h|hr))?$/.test(symbol)) return CHARGE.test(name) ? symbol : `°${symbol}`
  if (symbol === 'F' && TEMPERATURE.test(name)) return '°F'
  return symbol === 'A' && /wave_? ?length|lambda|thickness|spacing/i.test(name) ? 'Å' : symbol
}

/** As `meantSymbol`, for a unit that stands with the value. There, `2 C` may be a battery's rate. */
export const meantSymbolOfValue = (name: string, symbol: string): string =>
  symbol === 'C' && !TEMPERATURE.test(name) ? symbol : meantSymbol(name, symbol)

const ENDING = /^(.*?[\p{L}\p{N}.)])(?: in |, ?| ?\/ ?|[-_ ])([\p{L}°%]{1,12})$/u
const AFTER_SLASH = /^(.+) \/ ?(\S+)$/
const CAMEL_CASE = /^(.*[a-z])(Um|Nm|Mm|Ms|Hz|Sec|Deg)$/
const UNMISTAKABLE =
  /^(?:[nuµμmc]m|[fpnuµμm]s|m?sec|seconds|minutes|[kmuµμ]V|[munpµμ]A|[kM]?eV|[kMG]?Hz|deg(?:rees|C)?|°C?|m?rad|[kmuµμ]W|[khMG]?Pa|m?bar|Torr|[kmuµμ]g|[muµμ][lL]|mT|rpm)$/
// `range_min` is not in minutes, nor `Detector-A` in amperes. These count only after a name that fits them.
const FITTING_NAMES: readonly (readonly [symbol: RegExp, name: RegExp])[] = [
  [/^s$/, /time|duration|exposure|interval|delay|dwell|period/i],
  [/^(?:min|h)$/, /duration/i],
  [/^V$/, /volt|bias|potential/i],
  [/^[KC]$/, /temp(?:erature)?$/i],
  [/^W$/, /power$/i],
  [/^m$/, /(?:length|distance|size)$/i],
]
// What stands in round brackets is mostly a remark, as in `Width (max)`.
const COUNTED = /^(?:sccm|slm|emu|a\.u\.|[aw]t\.? ?%|vol\.? ?%|scans|points|pts|cycles|frames|\w+\/mm)$/i

/**
 * A key's ending that looks like a unit but may be a part of its name: `PixelSize_um`, `MASS /mg`,
 * `Repeats [scans]`. Such a key is indexed both with its ending and without.
 */
export function hintedUnit(key: string): { name: string; symbol: string } | undefined {
  const [start, inner] = bracketed(key.replace('（', '(').replace('）', ')')) ?? []
  if (start && inner) {
    const isUnit =
      knownUnit(inner) || COUNTED.test(inner) || (key.endsWith(']') && /^[a-z]{3,12}$/.test(inner))
    return isUnit && !splitKey(key).unit ? { name: key.slice(0, start).trimEnd(), symbol: inner } : undefined
  }
  const [, before, divisor] = AFTER_SLASH.exec(key) ?? []
  if (before && divisor && knownUnit(divisor)) return { name: before, symbol: meantSymbol(before, divisor) }

  const camel = CAMEL_CASE.exec(key)
  const [, name, ending] = camel ?? ENDING.exec(key) ?? []
  if (!name || !ending) return undefined
  const symbol = camel && ending !== 'Hz' ? ending.toLowerCase() : ending
  const fits = UNMISTAKABLE.test(symbol) || FITTING_NAMES.some(([a, b]) => a.test(symbol) && b.test(name))
  return fits && !isRate(name, key.charAt(name.length))
    ? { name, symbol: meantSymbol(name, symbol) }
    : undefined
}

/** `pixels_per_um`, `lines/mm` and `speed_um_ms` are not in the unit that they end with. */
function isRate(name: string, separator: string): boolean {
  const last = name.split(/[^\p{L}]+|(?<=[a-z])(?=P)/u).at(-1) ?? ''
  return /^per$/i.test(last) || UNMISTAKABLE.test(last) || (separator === '/' && /[^s]s$|^px$/.test(last))
}

type Suffix = [start: number, symbol: string]

function bracketed(key: string): Suffix | undefined {
  const closer = key.slice(-1)
  const opener = OPENERS[closer]
  if (!opener) return undefined
  for (let at = key.length - 1, depth = 0; at >= 0; at--) {
    if (key[at] === closer) depth++
    if (key[at] === opener && --depth === 0) return [at, key.slice(at + 1, -1)]
  }
  return undefined
}

/** The dash must follow a space, since `Detector-A` is not measured in amperes. */
function dashed(key: string): Suffix | undefined {
  const match = /\s-(\S+)$/.exec(key)
  return match?.[1] ? [match.index, match[1]] : undefined
}
