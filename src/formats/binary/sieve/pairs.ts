// Reads the notes and logs in which programs write one key and its value on each line.

import type { Member } from '../../fields/tree.ts'
import type { Findings } from '../../findings.ts'
import type { Source } from '../../source.ts'
import { setting } from './look-up.ts'

/** The key starts with a letter, which sets a pair apart from a time of day or a row of numbers. */
export function pairOf(line: string, separator: RegExp): Member | undefined {
  const at = line.search(separator)
  const name = line.slice(0, Math.max(0, at)).trim()
  return /^\p{L}/u.test(name) ? setting(name, line.slice(at + 1).trim()) : undefined
}

/** A line that is no pair is mentioned, so that its words find the file. */
export function pairsOf(lines: readonly string[], separator: RegExp, found: Findings): Member[] {
  return lines.flatMap((line) => {
    const pair = pairOf(line, separator)
    if (!pair) found.mention(line)
    return pair ?? []
  })
}

export function linesOf(source: Source, text: string): string[] {
  source.spend('text', text.length)
  const lines = text.split(/[\r\n]+/)
  source.spend('steps', lines.length)
  return lines
}
