// Reads the data files of SPEC, a program that controls diffractometers.

import type { Member, Parsed } from '../../fields/tree.ts'
import { isTableRow } from '../plain/cells.ts'

const CONTROL_LINE = /^#([A-Z@][A-Za-z]*)(\d*)(?:\s+(.*))?$/s
const NAMES: Readonly<Record<string, string>> = { F: 'File', E: 'Epoch', D: 'Date', N: 'Columns' }

export const isSpec = (lines: readonly string[]): boolean =>
  /^#[FS] \S/.test(lines.find((line) => line.trim() !== '') ?? '') &&
  lines.some((line) => /^#S +\d+ /.test(line))

/** The scans of SPEC: a letter says what a line holds, and `#P` has the positions of the motors in `#O`. */
export function parseSpec(lines: readonly string[]): Parsed {
  const members: Member[] = []
  const prose: string[] = []
  const motors = new Map<string, string[]>()
  for (const line of lines.map((each) => each.trim())) {
    const [, letter = '', row = '', text = ''] = CONTROL_LINE.exec(line) ?? []
    if (letter === 'O') motors.set(row, labelsOf(text))
    else if (letter === 'P' && motors.has(row)) members.push(positionsOf(motors.get(row) ?? [], text))
    else if (letter === 'C') prose.push(text)
    else if (letter) members.push(memberOf(letter + row, text))
    else if (!isTableRow(line)) prose.push(line)
  }
  return { tree: { members }, prose }
}

/** A label may have a single space in it. */
const labelsOf = (text: string): string[] => text.split(/\s{2,}/)

function positionsOf(motors: readonly string[], text: string): Member {
  const positions = text.split(/\s+/, motors.length)
  return { name: 'Motor', tree: { members: positions.map((tree, at) => ({ name: motors[at] ?? '', tree })) } }
}

function memberOf(control: string, text: string): Member {
  const [first = ''] = text.split(/\s/, 1)
  const rest = text.slice(first.length).trim()
  if (control === 'L') return { name: 'Labels', tree: labelsOf(text) }
  if (control === 'T') return { name: 'Count time', tree: first, unit: 's' }
  if (control !== 'S') return { name: NAMES[control] ?? control, tree: text }
  const members = [
    { name: 'Number', tree: first },
    { name: 'Command', tree: rest },
  ]
  return { name: 'Scan', tree: { members } }
}
