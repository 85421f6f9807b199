// A header of keys and values in text, as most formats in this folder have one.

import { decodeText } from '../../decode.ts'
import { type Findings, MAX_LIST_VALUES, rounded } from '../../findings.ts'
import { knownUnit } from '../../values/units.ts'

export type Pair = readonly [key: string, value: string]

/** The unit that a format prescribes for the keys that match. */
export type Units = readonly (readonly [keys: RegExp, unit: string])[]

const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i
const MAX_LIST_CHARS = 500

export class Header {
  readonly pairs: readonly Pair[]
  readonly #values: ReadonlyMap<string, string>

  constructor(pairs: readonly Pair[]) {
    this.pairs = pairs
    this.#values = new Map(pairs.toReversed().map(([key, value]) => [key.toLowerCase(), value]))
  }

  /** Each line that has the separator is a key and its value. */
  static of(lines: readonly string[], separator: string | RegExp): Header {
    return new Header(lines.flatMap((line) => splitAt(line, separator)))
  }

  /** The first value of the first of these keys that the header has, in any case. */
  text(...keys: string[]): string | undefined {
    return keys.map((key) => this.#values.get(key.toLowerCase())).find((value) => value !== undefined)
  }

  /** The number that the value starts with, or NaN. */
  number(...keys: string[]): number {
    return Number.parseFloat(this.text(...keys) ?? '')
  }

  numbers(key: string): number[] {
    return (
      this.text(key)
        ?.split(/[\s;x]+/)
        .map(Number) ?? []
    )
  }

  addTo(found: Findings, units: Units = []): void {
    for (const [key, value] of this.pairs) addSetting(found, key, value, unitFor(key, units))
  }
}

export const unitFor = (key: string, units: Units): string | undefined =>
  units.find(([keys]) => keys.test(key))?.[1]

/** One pair, or none. */
function splitAt(line: string, separator: string | RegExp): Pair[] {
  const sign = typeof separator === 'string' ? separator : separator.exec(line)?.[0]
  const at = sign === undefined ? -1 : line.indexOf(sign)
  return sign && at > 0 ? [[line.slice(0, at).trim(), line.slice(at + sign.length).trim()]] : []
}

/** Several numbers, as in `10 10 µm`, become several values. */
export function addSetting(found: Findings, key: string, value: string, unit?: string): void {
  const words = value.length > MAX_LIST_CHARS ? [] : value.split(/[\s;]+|, /)
  const ownUnit = words.length > 2 && knownUnit(words.at(-1) ?? '') ? words.pop() : undefined
  const isList =
    words.length > 1 && words.length <= MAX_LIST_VALUES && words.every((word) => NUMBER.test(word))
  if (isList) found.add(key, words, ownUnit ?? unit)
  else found.add(key, value, unit)
}

/** Adds the size of a pixel, unless the file is not calibrated in a length. */
export function addPixelSize(derived: Findings, size: number, unit: string | undefined): void {
  if (size > 0 && unit && knownUnit(unit)?.dimension === 'm1') derived.add('PixelSize', rounded(size), unit)
}

export const linesOf = (bytes: Uint8Array): string[] => decodeText(bytes).text.split(/\r\n?|\n/)

/** The first bytes, to be tested for a signature. */
export const startOf = (head: Buffer, length = 64): string => head.toString('latin1', 0, length)

/** Looks a file's word up in a table, whatever the word is. */
export const lookUp = <T>(
  table: Readonly<Record<string, T>>,
  word: string | number | undefined,
): T | undefined => (word !== undefined && Object.hasOwn(table, word) ? table[word] : undefined)

/** Rewrites a date such as 04.03.2026, for formats that always put the day first. */
export const dayFirst = (value: string): string =>
  value.replace(/^(\d\d)[./](\d\d)[./](\d{4})(?= |$)/, '$3-$2-$1')
