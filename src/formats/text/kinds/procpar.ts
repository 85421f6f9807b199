// Reads the procpar files of Varian and Agilent NMR spectrometers.

import type { Member, Parsed } from '../../fields/tree.ts'

// A name, the kind of parameter, whether it is a number (1) or a text (2), and eight more attributes.
const DEFINITION = /^(\w+) (\d) [12](?: [-+.\de]+){8} *$/
const UNIT_OF_KIND: Readonly<Record<string, string>> = { 3: 's', 5: 'Hz', 6: 'µs' }
const UNIT_OF_NAME = new Map([
  ['sfrq', 'MHz'],
  ['dfrq', 'MHz'],
  ['reffrq', 'MHz'],
  ['sw', 'Hz'],
  ['temp', '°C'],
])

export const isProcpar = (lines: readonly string[]): boolean =>
  DEFINITION.test(lines.find((line) => line.trim() !== '') ?? '')

/**
 * The line after a definition has the number of values, and the values. Each further text has a line of its
 * own. A last line lists the values that are allowed, and is left out.
 */
export function parseProcpar(lines: readonly string[]): Parsed {
  const members: Member[] = []
  for (let at = 0; at < lines.length; at++) {
    const [, name, kind = ''] = DEFINITION.exec(lines[at] ?? '') ?? []
    if (!name) continue
    const first = (lines[++at] ?? '').replace(/^\d+ */, '').trim()
    if (first.startsWith('"')) {
      const texts = [first]
      while (lines[at + 1]?.startsWith('"')) texts.push(lines[++at]?.trim() ?? '')
      members.push({ name, tree: texts.map((text) => text.replace(/^"|"$/g, '').replaceAll('\\"', '"')) })
    } else members.push({ name, tree: first.split(/ +/), unit: UNIT_OF_NAME.get(name) ?? UNIT_OF_KIND[kind] })
  }
  return { tree: { members } }
}
