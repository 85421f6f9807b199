// Turns DigitalMicrograph's tags into settings, whether they are in a DM file or in a TIFF that it exported.

import { type Findings, rounded } from '../../findings.ts'
import { clockIn, isoDate } from './dates.ts'
import { isEntry, numberAt, type Tag } from './tags.ts'

// Longer lists have an entry for each frame.
const MAX_ENTRIES = 5

// biome-ignore format: a table
const UNITS = new Map(Object.entries({
  'Microscope Info.Voltage': 'V', 'Microscope Info.STEM Camera Length': 'mm',
  'Stage Position.Stage Alpha': '°', 'Stage Position.Stage Beta': '°',
  'Stage Position.Stage X': 'µm', 'Stage Position.Stage Y': 'µm', 'Stage Position.Stage Z': 'µm',
  'DigiScan.Sample Time': 'µs', 'DigiScan.Flyback': 'µs', 'DigiScan.Rotation': '°',
  'EDS.Live time': 's', 'EDS.Real time': 's',
  'Detector Info.Azimuthal angle': '°', 'Detector Info.Elevation angle': '°', 'Detector Info.Solid angle': 'sr',
}))
// The program writes a zero for these if the microscope did not tell it.
const ZERO_IF_UNKNOWN = /^Microscope Info\.(?:Voltage|Probe Current|Working Distance)|^DataBar\.Beam Current/
// These describe a dialog, and repeat the values beside them.
const DIALOG = /^(?:Microscope|Session) Info\.Items$/

/** Many doubles passed through a 32-bit float, which made 0.05 into 0.05000000074505806. */
const meant = (value: number | boolean): number | boolean =>
  typeof value === 'number' && !Number.isInteger(value) && Math.fround(value) === value
    ? rounded(value)
    : value

/** The entries of a list become the values of the list's own key. */
export function addTags(found: Findings, group: Tag, stamp: number | undefined): void {
  const clock = clockIn(group)
  const add = (name: string, tag: Tag): void => {
    const path = `${group.name}.${name}`
    if (DIALOG.test(path) || (numberAt(tag) === 0 && ZERO_IF_UNKNOWN.test(path))) return
    const { value, tags } = tag
    if (typeof value === 'string') found.add(name, isoDate(value, clock, stamp) ?? (value || undefined))
    else if (value) found.add(name, value.map(meant), UNITS.get(path))
    else if (tags.every(isEntry)) for (const entry of tags.slice(0, MAX_ENTRIES)) add(name, entry)
    else addTags(found.group(name), tag, stamp)
  }
  for (const tag of group.tags) if (tag.name) add(tag.name, tag)
}
