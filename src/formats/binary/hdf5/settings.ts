// Turns groups, attributes and short datasets into fields.

import { FAIR_SHARE_OF_VALUES, MAX_DEPTH, MAX_FIELDS } from '../../fields/index-limits.ts'
import type { Findings } from '../../findings.ts'
import type { View } from '../../format.ts'
import { tooBig } from '../../source.ts'
import type { Value } from './storage/datatype.ts'
import type { Hdf5File } from './storage/file.ts'
import type { Node } from './storage/node.ts'

/** How one program or standard lays out its files. */
export interface Convention {
  readonly read: (root: Node, found: Findings) => Promise<void>
  readonly view: (root: Node) => Promise<View | undefined>
}

/** A convention of one program, whose files can be told from all others. */
export interface Program extends Convention {
  readonly recognise: (root: Node) => Promise<boolean>
}

/** What a convention adds to the general rules. */
export interface Rules {
  /** The units that the convention prescribes, by the name of a setting. */
  readonly units?: ReadonlyMap<string, string>
  /** The unit that a file states for an attribute of `node`, which wins over the prescribed one. */
  readonly statedUnit?: (name: string, node: Node) => Promise<string>
  /** Gives the name under which to add a member or attribute. */
  readonly rename?: (name: string) => string
  /** Returns true if it has dealt with a member, so that the general rules do not. */
  readonly handle?: (name: string, node: Node, found: Findings) => Promise<boolean>
}

// Members whose names differ only in their numbers are frames, scans or pixels, and the first few describe them.
// In a large file, each such group may cost a read.
const MAX_ALIKE = { groupsOfLargeFile: 16, groups: 64, members: FAIR_SHARE_OF_VALUES }
const LARGE_FILE_BYTES = 4 * 1024 * 1024
const EARLY = /instrument|header|metadata|sample|microscope|physical/i
const LATE = /original|logs?$|^data|process/i
const UNIT_NAMES = ['units', 'Units', 'unit', 'Unit', 'UNIT', 'UNITS']
// What libraries note for themselves.
const BOOKKEEPING =
  /^(?:CLASS|NAME|VERSION|FLAVOR|DIMENSION_\w+|REFERENCE_LIST|IMAGE_\w+|FIELD_\d+_\w+|PYTABLES_\w+|_Netcdf4\w+|_nc3_strict|_FillValue|target|#refs#|_bs_\w+)$/
const DOCUMENT = /^(?:\[\s*)?\{\s*"|^<[?\w][^<>]*>\s*</
const KEY_LINE = /^[^:=]{1,60}[:=]/

/** The names of the members that are worth a look, with those that usually hold the settings first. */
export async function namesIn(group: Node): Promise<string[]> {
  const rank = (name: string): number => (LATE.test(name) ? 2 : EARLY.test(name) ? 0 : 1)
  const [members, counts] = [[[], [], []] as string[][], new Map<string, number>()]
  const mostGroups = MAX_ALIKE[group.file.source.size > LARGE_FILE_BYTES ? 'groupsOfLargeFile' : 'groups']
  const isCrowded = new Set<string>()
  for (const name of await group.names()) {
    const stem = name.replace(/\d+/g, '')
    const count = (counts.get(stem) ?? 0) + 1
    counts.set(stem, count)
    if (count === mostGroups + 1 && !(await group.get(name))?.dataset) isCrowded.add(stem)
    if (count <= MAX_ALIKE.members && !isCrowded.has(stem) && !BOOKKEEPING.test(name))
      members[rank(name)]?.push(name)
  }
  return members.flat()
}

/** The unit of a dataset, or "". NeXus files write "A" for ångströms, and Berkeley's EMD "[n_m]" for nanometres. */
export async function unitOf(name: string, node: Node): Promise<string> {
  const attributes = await node.attributes()
  const written = await node.attribute(UNIT_NAMES.find((key) => attributes.has(key)) ?? 'units')
  const unit = written.startsWith('[') ? written.replace(/[[\]_]/g, '') : written
  if (/^(?:none|unitless|dimensionless|<undefined>|NX_\w+|1)$/i.test(unit)) return ''
  if (/wave_?length|lambda|^q/i.test(name)) return unit.replace(/\bA\b/, 'Å')
  return unit === 'C' && /temp/i.test(name) ? '°C' : unit
}

/** Whether text is JSON, XML, or mostly lines with a key and a value, as the notes of Igor waves are. */
function holdsKeys(text: string): boolean {
  if (DOCUMENT.test(text)) return true
  const lines = text.split(/[\r\n]+/, 50)
  return lines.length > 3 && lines.filter((line) => KEY_LINE.test(line)).length > 0.8 * lines.length
}

function addValues(
  file: Hdf5File,
  found: Findings,
  name: string,
  values: readonly Value[],
  unit?: string,
): void {
  const [first] = values
  file.source.spend('steps', typeof first === 'string' ? first.length >> 8 : 0)
  const isDocument = values.length === 1 && typeof first === 'string' && holdsKeys(first)
  if (isDocument) return void found.group(name).embed(first)
  const scalars = values.flatMap((value) => (value instanceof Map || value === '' ? [] : value))
  found.add(name, scalars, unit)
  for (const compound of values.filter((value) => value instanceof Map)) {
    const group = found.group(name)
    for (const [member, inner] of compound) addValues(file, group, member, inner)
  }
}

/** Adds all that is in and below a group. */
export async function addTree(root: Node, found: Findings, rules: Rules = {}): Promise<void> {
  const { file } = root
  const { units, statedUnit, rename = (name) => name, handle } = rules
  // Hard links can lead to a group twice, or in a circle.
  const visited = new Set([root])
  let room = MAX_FIELDS

  async function addAttributes(node: Node, found: Findings): Promise<void> {
    for (const [name, values] of await node.attributes()) {
      file.source.spend('steps', 1)
      if (BOOKKEEPING.test(name) || (node.dataset && UNIT_NAMES.includes(name))) continue
      const unit = (await statedUnit?.(name, node)) || units?.get(name)
      await file.faults.attempt(async () => addValues(file, found, rename(name), values, unit))
    }
  }

  async function addGroup(group: Node, found: Findings, path: readonly string[]): Promise<void> {
    await addAttributes(group, found)
    const links = await group.links()
    const members = await namesIn(group)
    // Many members take the fewest reads in the order in which they lie in the file.
    const addressOf = (name: string): number => Number(links.get(name)) || 0
    if (members.length > MAX_ALIKE.members) members.sort((one, other) => addressOf(one) - addressOf(other))
    for (const name of members) {
      if (--room < 0 || path.length === MAX_DEPTH) throw tooBig()
      const node = await group.get(name)
      if (!node || (await handle?.(name, node, found))) continue
      if (node.dataset) await file.faults.attempt(() => addDataset(name, node, found, path.at(-1)))
      else if (typeof links.get(name) === 'number' && !visited.has(node)) {
        visited.add(node)
        await file.faults.attempt(() => addGroup(node, found.group(rename(name)), [...path, name]))
      }
    }
  }

  async function addDataset(name: string, node: Node, found: Findings, parent = ''): Promise<void> {
    const { shape, count = 0 } = node.dataset ?? {}
    const values = (await file.faults.attempt(async () => node.dataset?.values())) ?? []
    const unit = (await unitOf(name === 'value' ? parent : name, node)) || units?.get(name)
    addValues(file, found, rename(name), values, unit)
    // A lone `value` stands for its group, as in an NXlog, and then takes its unit from beside it.
    if (name === 'value' && values.length > 0) return found.add('units', unit)
    const about = found.group(rename(name))
    if (values.length === 0 && count > 1) {
      about.add('shape', shape)
      about.add('units', unit || undefined)
    }
    await addAttributes(node, about)
  }

  await addGroup(root, found, [])
}
