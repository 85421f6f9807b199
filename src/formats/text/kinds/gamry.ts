// Reads the .DTA files of Gamry's potentiostats. A row has a key, a type, the value, and the label on screen.

import { splitKey } from '../../fields/key-unit.ts'
import type { Member, Parsed } from '../../fields/tree.ts'
import { isNumber } from '../plain/cells.ts'

const TYPED_ROW = /^\w+\t(?:LABEL|I?QUANT|POTEN|TOGGLE|SELECTOR|PSTAT)\t/
const START_LINES = 10

export const isGamry = (lines: readonly string[]): boolean =>
  lines.slice(0, START_LINES).filter((line) => TYPED_ROW.test(line)).length > 1

export function parseGamry(lines: readonly string[]): Parsed {
  const members: Member[] = []
  const prose: string[] = []
  // Indented lines belong to the row above them: they are either its notes or its table.
  let notes: string[] | undefined
  for (const line of lines) {
    const [name = '', type, ...cells] = line.trimEnd().split('\t')
    if (name === '') {
      if (line.trim()) notes?.push(line.trim())
      continue
    }
    notes = type === 'NOTES' ? [] : undefined
    if (notes) members.push({ name, tree: notes })
    else if (type === undefined) prose.push(name)
    else if (cells.length === 0 && !/^(?:TABLE|LABEL)$/.test(type)) members.push({ name, tree: type })
    else if (type !== 'TABLE') {
      // An ampersand marks the letter of a keyboard shortcut.
      const labels = cells.slice(1).map((cell) => cell.replace('&', ''))
      members.push(...settingOf(name, type, cells[0] ?? '', labels))
      prose.push(labels.filter((label) => label.length > 1 && !isNumber(label)).join(' '))
    }
  }
  return { tree: { members }, prose }
}

function settingOf(name: string, type: string, value: string, rest: readonly string[]): Member[] {
  // A switch with numbers, as in `T, 300, 0.1, Init. Delay, Time (s), Stab. (mV/s)`.
  const numbers = type.endsWith('PARAM') ? rest.filter(isNumber) : []
  const parts = numbers.map((tree, at) => ({ name: rest[numbers.length + 1 + at] ?? 'value', tree }))
  if (parts.length > 0) return [{ name, tree: { text: value, members: parts } }]
  const label = (rest.at(-1) ?? '').replace(/ rms\)$/, ')')
  return [{ name, tree: value, unit: splitKey(label).unit?.symbol }]
}
