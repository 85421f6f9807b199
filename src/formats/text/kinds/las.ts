// Reads well logs in the Log ASCII Standard (LAS), whose lines are `NAME.UNIT  value : description`.

import type { Member, Parsed } from '../../fields/tree.ts'

const ENTRY = /^([^.:]+)\.(\S*)(.*)$/
// Logs write units in capitals, in which these would mean molar, farad and so on.
const UNITS = new Map([
  ['M', 'm'],
  ['MM', 'mm'],
  ['F', 'ft'],
  ['FT', 'ft'],
  ['IN', 'in'],
  ['S', 's'],
  ['OHMM', 'Ω m'],
  ['G/C3', 'g/cm3'],
  ['K/M3', 'kg/m3'],
])
// Version 1.2 puts the well's values after the colon, except for these.
const DEPTH_KEYS = /^(?:STRT|STOP|STEP|NULL)$/

export const isLas = (lines: readonly string[]): boolean =>
  /^\s*~V/i.test(lines.find((line) => /^\s*[^\s#]/.test(line)) ?? '')

export function parseLas(lines: readonly string[]): Parsed {
  const sections: Member[] = []
  const prose: string[] = []
  let members: Member[] = []
  let section = ''
  let isOld = false
  for (const line of lines.map((each) => each.trim())) {
    if (/^~(?:A|\w*_Data)/i.test(line)) break
    if (line.startsWith('~')) {
      section = /^~(\w*)/.exec(line)?.[1] ?? ''
      members = []
      sections.push({ name: section, tree: { members } })
      continue
    }
    const [, key, unit = '', rest = ''] =
      (!line.startsWith('#') && !/^o/i.test(section) && ENTRY.exec(line)) || []
    if (!key) {
      prose.push(line)
      continue
    }
    const name = key.trim()
    const isSwapped: boolean = isOld && /^w/i.test(section) && !DEPTH_KEYS.test(name)
    // A time has colons of its own.
    const colon: number = isSwapped ? rest.indexOf(':') : rest.lastIndexOf(':')
    const [before, after] = colon < 0 ? [rest, ''] : [rest.slice(0, colon), rest.slice(colon + 1)]
    const value: string = (isSwapped ? after : before).trim()
    if (name === 'VERS') isOld = value.startsWith('1')
    members.push({ name, tree: value, unit: UNITS.get(unit) ?? (unit || undefined) })
    prose.push(isSwapped ? before : after)
  }
  return { tree: { members: sections }, prose }
}
