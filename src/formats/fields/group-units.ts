// Finds units and names that a document gives in members of their own, as in `{value: 5, unit: "kV"}`.

import { comparableName } from '../field.ts'
import { knownUnit } from '../values/units.ts'
import { MAX_NAME_LENGTH } from './index-limits.ts'
import { hintedUnit, MAX_SYMBOL_LENGTH, meantSymbolOfValue } from './key-unit.ts'
import type { Group, Member, Tree } from './tree.ts'

const VALUE_NAMES = new Set(['value', 'values', 'magnitude'])
const UNIT_NAMES = new Set(['unit', 'units', 'uom'])
const LABEL_NAMES = new Set(['name', 'key'])
const UNIT_SUFFIX = /units?$/
// The unit of `Wavelength` holds for `WavelengthAlpha1` and `WavelengthMax`, but not for `WavelengthCount`.
const VARIANT = /(?:[xyz]|min|max|start|stop|end|step|k?(?:alpha|beta)\d?|\d)$/
// mzML names a unit beside its accession number. These keys remain fields of their own.
const UNIT_LABELS = new Set(['unitname', 'unitsymbol'])
const BARE_NUMBER = /^ *[-+−]?[\d.,]{1,40}(?:e[-+]?\d+)? *$/i
const NUMBER_AND_LETTER = /^ *([-+−]?[\d.,]{1,20}) ?([ACF]) *$/
// A longer key is a sentence, whose last word is no unit.
const MAX_HINTING_LENGTH = 80

export interface Arrangement {
  /**
   * What the group itself stands for: an element's text, or the value of `{value, unit}` or a lone `{value}`.
   */
  readonly own?: { readonly tree: Tree; readonly unit?: string }
  /** The value again, if the group says what it is called, as `{name, value}` does. */
  readonly labelled?: Member
  /** The other members, each with the unit that a sibling gives it. */
  readonly members: readonly Member[]
}

/** Finds out which members of a group are about the group itself, or about each other. */
export function arrange(group: Group): Arrangement {
  const names = group.members.map(({ name }) => comparableName(name.slice(0, MAX_NAME_LENGTH)))
  const sole = (wanted: Set<string>): Member | undefined => {
    const found = group.members.filter((_, index) => wanted.has(names[index] ?? ''))
    return found.length === 1 ? found[0] : undefined
  }
  const finished = (members: readonly Member[]): Member[] =>
    withHintedUnits(members.map(withMeantUnit), names)
  const members = withSiblingUnits(group.members, names)
  const value = group.text === undefined ? sole(VALUE_NAMES) : undefined
  const tree = group.text ?? value?.tree
  if (tree === undefined) return { members: finished(members) }

  const unitMember = sole(UNIT_NAMES)
  const unit = symbolOf((unitMember ?? sole(UNIT_LABELS))?.tree)
  const label = sole(LABEL_NAMES)?.tree
  const labelled = label && typeof label === 'string' ? withMeantUnit({ name: label, tree, unit }) : undefined
  if (value && !unitMember && members.length > 1) return { labelled, members: finished(members) }

  const isSpent = (member?: Member): boolean =>
    member === value || (member === unitMember && unit !== undefined)
  const others = members.filter((_, at) => !isSpent(group.members[at]))
  return { own: { tree, unit }, labelled, members: finished(others) }
}

/** The key whose unit a member gives: `PixelSize` for `PixelSizeUnits`, and `fi` for `unit fi`. */
function subjectOf({ name: written, tree }: Member, name: string): string | undefined {
  if (UNIT_NAMES.has(name)) return undefined
  if (UNIT_SUFFIX.test(name)) return name.replace(UNIT_SUFFIX, '')
  // `Unit cell` gives no unit.
  const first = symbolOf(Array.isArray(tree) ? tree[0] : tree)
  return /^unit[ _]/i.test(written) && knownUnit(first ?? '') ? name.slice('unit'.length) : undefined
}

/** `PixelSizeUnits` is the unit of `PixelSize`, and of `PixelSizeX` unless that has its own. */
function withSiblingUnits(members: readonly Member[], names: readonly string[]): readonly Member[] {
  const units = new Map<string, Tree>()
  // Where both keys are repeated, the first unit goes with the first value, and so on.
  const counts = new Map<string, number>()
  members.forEach((member, index) => {
    const subject = subjectOf(member, names[index] ?? '')
    if (subject !== undefined) units.set(`${subject} ${next(counts, subject)}`, member.tree)
  })
  if (units.size === 0) return members

  const seen = new Map<string, number>()
  return members.map((member, index) => {
    const name = names[index] ?? ''
    const subject = counts.has(name) ? name : name.replace(VARIANT, '')
    const turn = next(seen, name)
    const unit = units.get(`${subject} ${counts.get(subject) === 1 ? 0 : turn}`)
    return member.unit === undefined && unit ? withUnit(member, unit) : member
  })
}

/** A list of values may have a list of units, one for each. */
function withUnit(member: Member, unit: Tree): Member {
  const { name, tree } = member
  const symbol = symbolOf(unit)
  if (symbol || !Array.isArray(tree) || !Array.isArray(unit) || tree.length !== unit.length) {
    return { name, tree, unit: symbol }
  }
  const measured = (value: Tree, at: number): Tree =>
    typeof value === 'string'
      ? { text: value, members: [{ name: 'unit', tree: symbolOf(unit[at]) ?? null }] }
      : value
  return { name, tree: tree.map(measured) }
}

/** Reads a unit in the light of its key, so that `Temperature = 25 C` is not in coulombs. */
function withMeantUnit(member: Member): Member {
  const { name, tree, unit } = member
  const [, number, letter] = (typeof tree === 'string' && NUMBER_AND_LETTER.exec(tree)) || []
  const symbol = letter ?? unit
  if (symbol === undefined || name.length > MAX_NAME_LENGTH) return member
  const meant = meantSymbolOfValue(name, symbol)
  return meant === symbol ? member : { name, tree: number ?? tree, unit: meant }
}

/** `PixelSize_um` is also `PixelSize`, unless the group has a key of that name. */
function withHintedUnits(members: readonly Member[], names: readonly string[]): Member[] {
  const taken = new Set(names)
  return members.flatMap((member) => {
    const { name, tree, unit } = member
    const first = Array.isArray(tree) ? tree[0] : tree
    const isBareNumber = !unit && typeof first === 'string' && BARE_NUMBER.test(first)
    const hint = isBareNumber && name.length <= MAX_HINTING_LENGTH ? hintedUnit(name.trim()) : undefined
    if (!hint) return [member]
    const full = { name, tree, unit: hint.symbol }
    return taken.has(comparableName(hint.name)) ? [full] : [full, { ...full, name: hint.name }]
  })
}

/** How often `name` was counted before. */
function next(counts: Map<string, number>, name: string): number {
  const count = counts.get(name) ?? 0
  counts.set(name, count + 1)
  return count
}

/** A unit for each axis, as in `["mm", "mm"]`, counts if they agree. */
function symbolOf(tree: Tree | undefined): string | undefined {
  const isUniform = Array.isArray(tree) && tree.length <= 8 && tree.every((element) => element === tree[0])
  const symbol = isUniform ? tree[0] : tree
  if (typeof symbol !== 'string' || symbol.length > MAX_SYMBOL_LENGTH) return undefined
  return symbol.trim() || undefined
}
