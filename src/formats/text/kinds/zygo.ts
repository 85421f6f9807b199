// Reads the header of the ASCII and XYZ files of Zygo's interferometers. A value's place says what it is.

import type { Member, Parsed } from '../../fields/tree.ts'

// The names on each line after the first. Places that nobody would search for have none.
// biome-ignore format: a table
const NAMES: readonly (readonly string[])[] = [
  ['', '', '', '', 'Program built'],
  ['', '', 'Intensity width', 'Intensity height'],
  ['', '', 'Phase width', 'Phase height'],
  ['Comment'],
  ['Part serial number'],
  ['Part number'],
  ['', 'Scale factor', 'Wavelength (m)', 'Numerical aperture', 'Obliquity factor', '', 'Pixel size (m)', 'Date'],
  ['Camera width', 'Camera height', '', '', 'System serial', '', 'Objective'],
]

export const isZygo = (lines: readonly string[]): boolean =>
  /^Zygo (?:ASCII|XYZ) Data File/.test(lines[0] ?? '')

export function parseZygo(lines: readonly string[]): Parsed {
  const members = NAMES.flatMap((names, row) => {
    const cells = lines[row + 1]?.match(/"[^"]*"?|[^\s"]+/g) ?? []
    return names.flatMap((name, at) => memberOf(name, cells[at]?.replaceAll('"', '').trim() ?? ''))
  })
  return { tree: { members: [{ name: 'Manufacturer', tree: 'Zygo' }, ...members] } }
}

/** Zero stands for a value that was not set. The date is in seconds since 1970. */
function memberOf(name: string, value: string): Member[] {
  if (name === '' || Number(value) === 0) return []
  if (name !== 'Date') return [{ name, tree: value }]
  return /^\d{1,10}$/.test(value) ? [{ name, tree: new Date(Number(value) * 1000).toISOString() }] : []
}
