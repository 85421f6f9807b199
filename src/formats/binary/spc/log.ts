// The log of an SPC file has a key and its value on each line. Each maker's software has its own habits there.

import { textAt } from '../../fields/look-up.ts'
import { group, type Member, setting } from '../../fields/tree.ts'
import type { Findings } from '../../findings.ts'
import { pairsOf } from '../../settings/pairs.ts'
import { isoDay } from '../../settings/times.ts'

const UNITS = { LWN: '1/cm', RAMANFREQ: '1/cm' }

/** `date` is the header's, if it has one. */
export function addLog(lines: readonly string[], date: string | undefined, found: Findings): void {
  const written = { members: pairsOf(lines, /=/, found) }
  const has = (key: string): boolean => textAt(written, key) !== undefined
  const members = written.members.map(has('XListType') ? wire : has('Laser_Wavelength') ? kaiser : labSpec)
  found.group('Log').addMembers(members, { units: UNITS, isDated: date !== undefined })

  const derived = found.group('Derived')
  const laser = textAt({ members }, 'Laser') ?? textAt({ members }, 'LASER') ?? ''
  derived.add('LaserWavelength', /^([\d.]{3,8}) ?nm/.exec(laser)?.[1], 'nm')
  // Galactic's NIR files date each spectrum instead, with the month first.
  const [, month, day, year] = /^(\d\d?)\/(\d\d?)\/(\d{4})/.exec(textAt(written, 'SUBFILE1') ?? '') ?? []
  if (!date && year) derived.add('Acquired', isoDay(year, month, day))
}

/** Renishaw's WiRE repeats a label in the value, as in `Exposure_time=Time: 1000`. */
const wire = ({ name, tree }: Member): Member =>
  setting(name, String(tree ?? '').replace(/^[A-Za-z_ ]+: /, ''), name === 'Exposure_time' ? 'ms' : undefined)

/** Kaiser's temperature is that of the cooled camera. */
const kaiser = (member: Member): Member => (member.name === 'Temperature' ? group('CCD', [member]) : member)

/** Horiba's LabSpec writes units in capitals, which would make siemens of seconds. */
const labSpec = (member: Member): Member => ({
  ...member,
  name: member.name.replace(/\((?:S|[NµMC]M|CM-¹)\)$/, (unit) => unit.toLowerCase()),
})
