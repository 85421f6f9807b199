// Reads the .dat files of Quantum Design's magnetometers and cryostats, whose INFO rows end with their key.

import type { Parsed } from '../../fields/tree.ts'
import { parseLines } from '../plain/lines.ts'

const START_LINES = 30
// The older MPMS writes these few keys first.
const LEADING_KEY = /^(?:APPNAME|NAME|WEIGHT|AREA|LENGTH|SHAPE|COMMENT|SEQUENCE FILE|BACKGROUND DATA FILE)$/
// The seconds since some epoch, the day, and the time.
const OPENED = /^FILEOPENTIME, *([\d.]+)[, ]+([\d/.-]+)[, ]+(\d.*)$/

export function isQuantumDesign(lines: readonly string[]): boolean {
  const start = lines.slice(0, START_LINES)
  return (
    start.some((line) => line.startsWith('[Header]')) && start.some((line) => /^(?:BYAPP|INFO),/.test(line))
  )
}

/** Puts each key before its value, and leaves the rest to the general reader. */
export function parseQuantumDesign(lines: readonly string[]): Parsed {
  const data = lines.findIndex((line) => line.startsWith('[Data]'))
  const { prose = [], ...header } = parseLines((data < 0 ? lines : lines.slice(0, data)).flatMap(inOrder))
  const columns = data < 0 ? [] : lines.slice(data + 1, data + 2)
  return { ...header, prose: [...prose, ...columns] }
}

function inOrder(line: string): string[] {
  const [, seconds, day, time] = OPENED.exec(line) ?? []
  if (day) return [`FILEOPENTIME\t${seconds}`, `FILEOPENTIME\t${day} ${time}`]
  const [tag, ...cells] = line.split(',').map((cell) => cell.trim())
  if (tag !== 'INFO' || cells.length < 2) return [/^[A-Z]+,/.test(line) ? line.replaceAll(',', '\t') : line]
  const key = (LEADING_KEY.test(cells[0] ?? '') ? cells.shift() : cells.pop()) ?? ''
  // The heat capacity option gives a key and a label, as in `MASS:Sample Mass (mg)`.
  return key.split(':', 2).map((name) => `${name}\t${cells.join(', ')}`)
}
