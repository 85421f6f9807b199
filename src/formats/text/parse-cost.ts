// What parsing a text costs. Time and memory go by its elements and lines, not by its length: two kilobytes of a zip
// can unpack to a million tags, each of which takes 600 bytes.

import type { Source } from '../source.ts'

/** A step of parsing takes about this much memory. */
export const BYTES_PER_STEP = 100

// biome-ignore format: a table
const STEPS: Readonly<Record<string, number>> = {
  '<': 5, '[': 5, '{': 5, '\n': 2, '\r': 2, '\0': 2, '=': 2, ':': 2, ',': 1, ';': 1, '|': 1, '\t': 1, ' ': 0.5,
}
const STEPS_BY_CODE = Float32Array.from({ length: 128 }, (_, code) => STEPS[String.fromCharCode(code)] ?? 0)

/** Indentation, the second half of a line end and a closing tag make nothing new. */
const isFree = (text: string, at: number): boolean =>
  text[at] === '<'
    ? text[at + 1] === '/'
    : text[at] === ' '
      ? text[at - 1] === ' '
      : text[at] === '\n' && text[at - 1] === '\r'

/** As much of the text's start as the budget lets a parser have, which is then taken from the budget. */
export function affordable(source: Source, text: string): string {
  const most = Math.min(text.length, source.left.text)
  let [length, steps] = [0, 0]
  for (; length < most; length++) {
    const cost = STEPS_BY_CODE[text.charCodeAt(length)] ?? 0
    if (cost === 0 || isFree(text, length)) continue
    if (steps + cost > source.left.steps) break
    steps += cost
  }
  source.spend('text', length)
  source.spend('steps', steps)
  if (length === text.length) return text
  // Half a line could be read as a wrong value.
  return text.slice(0, Math.max(...['\n', '>', ','].map((sign) => text.lastIndexOf(sign, length - 1))) + 1)
}
