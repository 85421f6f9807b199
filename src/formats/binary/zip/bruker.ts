// Bruker's .brml has an XML member for each scan, with the points between the settings. Its other large members
// describe all that the diffractometer could do, and are left out.

import { allNamed, textAt } from '../../fields/look-up.ts'
import type { Member, Tree } from '../../fields/tree.ts'
import { parserWith } from '../../findings.ts'
import { type Curve, curveOf, labelled } from '../../pictures/curve.ts'
import { MAX_POINTS } from '../../pictures/raster.ts'
import { tooBig } from '../../source.ts'
import {
  type Container,
  MAX_SCAN_BYTES,
  MAX_SETTINGS_BYTES,
  requireWithin,
  textOf,
  withoutTable,
} from './container.ts'

// Limits, defaults, and the software's bookkeeping.
const NO_SETTING = /^(?:Restriction|(?:Parent)?BeringInfo|AdditionalIdentifications|V4Conv\w+|baseType)$/

const parse = parserWith((member: Member) => {
  if (NO_SETTING.test(member.name)) return undefined
  const drive =
    member.name === 'InfoData' && textAt(member.tree, 'AxisId') && textAt(member.tree, 'LogicName')
  return drive ? { ...member, name: drive } : member
})

export const bruker: Container = {
  mark: /^Experiment\d+\/RawData\d+\.xml$/,
  // The scans of a map differ only in one angle, so the first stands for all.
  async read(archive, entry, found) {
    found.embed(withoutTable(await textOf(archive, entry, MAX_SCAN_BYTES), 'Datum'), parse)
    const derived = found.group('Derived')
    derived.add('Manufacturer', 'Bruker')
    derived.add('Scans', archive.filter(bruker.mark).length)
    for (const name of [/^Experiment\d+\/DataContainer\.xml$/, 'experimentCollection.xml']) {
      const other = archive.find(name)
      if (other) found.embed(withoutTable(await textOf(archive, other), 'RawDataReferenceList'), parse)
    }
    requireWithin(entry, MAX_SCAN_BYTES)
  },
  async view(archive, entry) {
    requireWithin(entry, MAX_SCAN_BYTES)
    const xml = await textOf(archive, entry, MAX_SCAN_BYTES)
    const [route] = allNamed(parse(withoutTable(xml, 'Datum').slice(0, MAX_SETTINGS_BYTES)).tree, 'DataRoute')
    // Further routes hold the same scan after processing.
    const rows = (xml.split('</DataRoute>', 1)[0] ?? '').split('<Datum>', MAX_POINTS).slice(1)
    return scanOf(route, rows)
  },
}

/** The route's views say what the columns of a row are. */
function scanOf(route: Tree | undefined, rows: readonly string[]): Curve | undefined {
  const recorded = allNamed(route, 'RawDataView').find(
    (view) => textAt(view, 'type') === 'RecordedRawDataView',
  )
  const [column, channels] = [Number(textAt(recorded, 'Start')), Number(textAt(recorded, 'Length'))]
  if (!(column >= 0 && channels >= 1)) return undefined
  if (column + channels > MAX_POINTS) throw tooBig()
  const countsIn = (row = ''): number[] =>
    row
      .split(',', column + channels)
      .slice(column)
      .map(Number.parseFloat)
  // A line detector that stands still gives a whole scan in each row, along an axis of its own.
  const isLine = channels > 1
  const counts = isLine ? countsIn(rows[0]) : rows.map((row) => countsIn(row)[0] ?? Number.NaN)
  const [axis] = [...(isLine ? allNamed(route, 'ScaleAxisInfo') : []), ...allNamed(route, 'ScanAxisInfo')]
  const numberOf = (name: string): number => Number(textAt(axis, name) ?? 0)
  const [start, step] = [numberOf('Reference') + numberOf('Start'), numberOf('Increment')]
  const name = textAt(axis, 'VisibleName') ?? textAt(axis, 'AxisName') ?? ''
  return curveOf(
    // Points that were not measured are -9999.
    counts.map((count) => (count < 0 ? Number.NaN : count)),
    (at) => (step ? start + at * step : at),
    step ? labelled(name, textAt(axis, 'Unit') ?? '') : 'Point',
    'Intensity (counts)',
  )
}
