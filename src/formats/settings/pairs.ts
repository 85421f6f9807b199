// Reads the notes and logs in which programs write one key and its value on each line.

import type { Member } from '../fields/tree.ts'
import { setting } from '../fields/tree.ts'
import type { Findings } from '../findings.ts'
import type { Source } from '../source.ts'

export type Pair = readonly [key: string, value: string]

/** Splits a line at its first separator, which gives one pair or none. */
export function splitAt(line: string, separator: string | RegExp): Pair[] {
  const sign = typeof separator === 'string' ? separator : separator.exec(line)?.[0]
  const at = sign === undefined ? -1 : line.indexOf(sign)
  return sign && at > 0 ? [[line.slice(0, at).trim(), line.slice(at + sign.length).trim()]] : []
}

/** The key starts with a letter, which sets a pair apart from a time of day or a row of numbers. */
export function pairOf(line: string, separator: RegExp): Member | undefined {
  const [name = '', value] = splitAt(line, separator)[0] ?? []
  return /^\p{L}/u.test(name) ? setting(name, value) : undefined
}

/** A line that is no pair is mentioned, so that its words find the file. */
export function pairsOf(lines: readonly string[], separator: RegExp, found: Findings): Member[] {
  return lines.flatMap((line) => {
    const pair = pairOf(line, separator)
    if (!pair) found.mention(line)
    return pair ?? []
  })
}

/** The lines that are not empty, which are taken from the budget. */
export function budgetedLines(source: Source, text: string): string[] {
  source.spend('text', text.length)
  const lines = text.split(/[\r\n]+/)
  source.spend('steps', lines.length)
  return lines
}
