import type { Unit } from '../field.ts'
import { type Scale, scaleOf } from './unit-table.ts'

// Longer than any real unit. It bounds the work on a hostile one, and the dimension that the index stores.
const MAX_UNIT_LENGTH = 64

// Without this, they would be read as newtons per ampere and siemens per newton.
const ABBREVIATIONS = new Set(['N/A', 'S/N'])

const ONE: Scale = { powers: {}, factor: 1 }
const POWER = /^(?<word>[^\d^]+?)(?:\^(?<marked>[+-]?\d)|(?<bare>-[1-4]|[23]))$/

/** The unit that `text` spells, alone or as a product and quotient of known ones. */
export function knownUnit(text: string): Unit | undefined {
  const symbol = text.trim()
  if (symbol.length > MAX_UNIT_LENGTH || ABBREVIATIONS.has(symbol)) return undefined
  const spelling = plainSpelling(symbol)
  const scale = scaleOf(spelling) ?? quotient(spelling)
  if (!scale || scale.factor === 0 || !Number.isFinite(scale.factor)) return undefined
  return {
    symbol,
    known: true,
    dimension: dimensionOf(scale),
    factor: scale.factor,
    offset: scale.offset ?? 0,
  }
}

/** As `knownUnit`, but an unknown unit becomes one that converts only into itself. */
export function unitOf(text: string): Unit {
  const symbol = text.trim()
  return knownUnit(symbol) ?? { symbol, known: false, dimension: ownDimension(symbol), factor: 1, offset: 0 }
}

/** Stored in the index, as in `kg1.m2.s-2`: a change here needs a new version of the readers. */
function dimensionOf({ powers }: Scale): string {
  const bases = Object.keys(powers).filter((base) => powers[base] !== 0)
  return (
    bases
      .sort()
      .map((base) => `${base}${powers[base]}`)
      .join('.') || '1'
  )
}

/** No known dimension starts with a question mark. */
function ownDimension(symbol: string): string {
  const spelling = symbol.slice(0, MAX_UNIT_LENGTH).toWellFormed().normalize('NFKC').replace(/\s+/g, ' ')
  return `?${spelling.replace(/[\p{C}%]/gu, encodeURIComponent)}`
}

/** One spelling for each sign, and no space inside the name of one unit. */
function plainSpelling(symbol: string): string {
  return symbol
    .replace(/[º˚]/g, '°')
    .replace(/[⁺⁻]?[⁰¹²³⁴-⁹]+/g, '^$&')
    .normalize('NFKC')
    .replace(/[−–]/g, '-')
    .replace(/\s+/g, ' ')
    .replace(/ per |[⁄∕]/gi, '/')
    .replaceAll('**', '^')
    .replace(/\^[({]([+-]?\d)[)}]/g, '^$1')
    .replace(/(?:°|\bdeg(?:rees?|\.)?)[ _]?(celsius|centigrade|fahrenheit|kelvin|[CFK])\b/gi, temperature)
    .replace(/^C(?=\/min$)/, '°C')
    .replace(/(?<=[AW])\.h\b/, 'h')
    .replace(/electron[ -]volt/i, 'electronvolt')
    .replace(/^k x$/i, 'kx')
}

function temperature(_: string, name: string): string {
  return `°${name.charAt(0).toUpperCase()}`
}

/** Everything after a slash divides, as people mean `J/mol·K`. */
function quotient(spelling: string): Scale | undefined {
  const parts = spelling.split('/').map((part) => part.trim())
  let result = ONE
  for (const [index, part] of parts.entries()) {
    const divided = parts.length > 1
    if (divided && index === 0 && (part === '1' || part === '')) continue
    const product = divided ? part.replace(/^\((.*)\)$/, '$1') : part
    for (const term of product.split(/ ?[·⋅∙*] ?| /)) {
      const scale = raised(term)
      if (!scale) return undefined
      result = times(result, scale, index === 0 ? 1 : -1)
    }
  }
  return result
}

function raised(term: string): Scale | undefined {
  const { word, marked, bare } = POWER.exec(term)?.groups ?? {}
  if (word === undefined) return scaleOf(term)
  const scale = scaleOf(word)
  // `mm2` and `s-1` are powers, but N2, T2 and A-1 are names.
  if (!scale || (bare && /^[A-Zxe]$/.test(word) && `${word}${bare}` !== 'K-1')) return undefined
  return times(ONE, scale, Number(marked ?? bare))
}

/** The offset is dropped: in `°C/min` a degree is a difference. */
function times(left: Scale, right: Scale, exponent: number): Scale {
  const powers = { ...left.powers }
  for (const [base, power] of Object.entries(right.powers))
    powers[base] = (powers[base] ?? 0) + power * exponent
  return { powers, factor: left.factor * right.factor ** exponent }
}
