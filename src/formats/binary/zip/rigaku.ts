// Rigaku's .rasx has a folder for each scan, with its conditions in XML and its points in a table or
// its image as 32-bit counts.

import { allNamed, membersOf, textAt } from '../../fields/look-up.ts'
import type { Member } from '../../fields/tree.ts'
import { parserWith } from '../../findings.ts'
import { curveOf, labelled } from '../../pictures/curve.ts'
import { MAX_POINTS, rasterPicture } from '../../pictures/raster.ts'
import { type Container, MAX_SCAN_BYTES, MAX_SETTINGS_BYTES, requireWithin, textOf } from './container.ts'

const parse = parserWith(byOwnName)

export const rigaku: Container = {
  // Rigaku leaves out the "a".
  mark: /^Data\d+\/Mea?surementConditions\d+\.xml$/,
  // The scans of a map differ only in one angle, so the first stands for all.
  async read(archive, entry, found) {
    found.embed(await textOf(archive, entry), parse)
    found.group('Derived').add('Manufacturer', 'Rigaku')
    requireWithin(entry, MAX_SETTINGS_BYTES)
  },
  async view(archive, entry) {
    const { tree } = parse(await textOf(archive, entry))
    const image = archive.find(entry.name.replace(/Mea?surementConditions(\d+)\.xml/, 'Image$1.bin'))
    if (image) {
      const [width = 0, height = 0] = String(allNamed(tree, 'PXD_DETECTOR_DIMENSIONS')[0])
        .split(' ')
        .map(Number)
      return rasterPicture(await archive.open(image), { offset: 0, type: 'u32', width, height })
    }
    const profile = archive.find(/^Data\d+\/Profile\d+\.txt$/)
    if (!profile) return undefined
    requireWithin(profile, MAX_SCAN_BYTES)
    const [scan] = allNamed(tree, 'ScanInformation')
    const rows = (await textOf(archive, profile, MAX_SCAN_BYTES)).trim().split('\n', MAX_POINTS)
    const cell = (row: string | undefined, column: number) => row?.trim().split(/\s+/, 3)[column]
    return curveOf(
      // The third column is the factor of the attenuator.
      rows.map((row) => Number(cell(row, 1)) * Number(cell(row, 2) ?? 1)),
      (at) => Number(cell(rows[at], 0)),
      labelled(textAt(scan, 'AxisName') ?? '', textAt(scan, 'PositionUnit') ?? ''),
      labelled('Intensity', textAt(scan, 'IntensityUnit') ?? ''),
    )
  },
}

/** Most settings are rows of a list, which hold their own names. */
function byOwnName(member: Member): Member | undefined {
  const { name, tree } = member
  const ownName = textAt(tree, 'Name')
  if (name === 'Pair') {
    const [key, value] = membersOf(tree).map((part) => part.tree)
    return typeof key === 'string' && value ? { name: key.replace(/^\*/, ''), tree: value } : undefined
  }
  if (name === 'Category' && ownName) return { name: ownName, tree: textAt(tree, 'SelectedUnit') ?? null }
  if (name === 'Axis' && ownName)
    return { name: ownName, tree: withUnit(member, 'Unit', /^(?:Position|Offset)$/) }
  if (name === 'ScanInformation')
    return { name, tree: withUnit(member, 'PositionUnit', /^(?:Start|Stop|Step)$/) }
  return name.startsWith('WavelengthK') ? { ...member, unit: 'Å' } : member
}

function withUnit({ tree }: Member, unitName: string, names: RegExp): Member['tree'] {
  // An axis may be a furnace, and none counts coulombs.
  const unit = textAt(tree, unitName)?.replace(/^C$/, '°C') || undefined
  return {
    members: membersOf(tree).map((member) => (names.test(member.name) ? { ...member, unit } : member)),
  }
}
