// A header of keys and values in text, as many formats have one before their data.

import { decodeText } from '../decode.ts'
import { MAX_LIST_VALUES } from '../fields/index-limits.ts'
import type { Findings } from '../findings.ts'
import { knownUnit } from '../values/units.ts'
import type { Pair } from './pairs.ts'
import { splitAt } from './pairs.ts'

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

/** Several numbers, as in `10 10 µm`, become several values. */
export function addSetting(found: Findings, key: string, value: string, unit?: string): void {
  const words = value.length > MAX_LIST_CHARS ? [] : value.split(/[\s;]+|, /)
  const ownUnit = words.length > 2 && knownUnit(words.at(-1) ?? '') ? words.pop() : undefined
  const isList =
    words.length > 1 && words.length <= MAX_LIST_VALUES && words.every((word) => NUMBER.test(word))
  if (isList) found.add(key, words, ownUnit ?? unit)
  else found.add(key, value, unit)
}

export const linesOf = (bytes: Uint8Array): string[] => decodeText(bytes).text.split(/\r\n?|\n/)
