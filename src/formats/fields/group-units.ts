// Finds units and names that a document gives in members of their own, as in `{value: 5, unit: "kV"}`.

import { comparableName } from '../field.ts'
import { MAX_NAME_LENGTH } from './index-limits.ts'
import { MAX_SYMBOL_LENGTH } from './key-unit.ts'
import type { Group, Member, Tree } from './tree.ts'

const VALUE_NAMES = new Set(['value', 'values', 'magnitude'])
const UNIT_NAMES = new Set(['unit', 'units', 'uom'])
const LABEL_NAMES = new Set(['name', 'key'])
const UNIT_SUFFIX = /units?$/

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
  const members = withSiblingUnits(group.members, names)
  const value = group.text === undefined ? sole(VALUE_NAMES) : undefined
  const tree = group.text ?? value?.tree
  if (tree === undefined) return { members }

  const unitMember = sole(UNIT_NAMES)
  const unit = symbolOf(unitMember?.tree)
  const label = sole(LABEL_NAMES)?.tree
  const labelled = label && typeof label === 'string' ? { name: label, tree, unit } : undefined
  if (value && !unitMember && members.length > 1) return { labelled, members }

  const isSpent = (member?: Member): boolean =>
    member === value || (member === unitMember && unit !== undefined)
  return { own: { tree, unit }, labelled, members: members.filter((_, at) => !isSpent(group.members[at])) }
}

/** `PixelSizeUnits` is the unit of `PixelSize`, and of `PixelSizeX` unless that has its own. */
function withSiblingUnits(members: readonly Member[], names: readonly string[]): readonly Member[] {
  const units = new Map<string, string | undefined>()
  // Where both keys are repeated, the first unit goes with the first value, and so on.
  const isUnit = (name: string): boolean => UNIT_SUFFIX.test(name) && !UNIT_NAMES.has(name)
  const counts = new Map<string, number>()
  names.forEach((name, index) => {
    if (!isUnit(name)) return
    const subject = name.replace(UNIT_SUFFIX, '')
    units.set(`${subject} ${next(counts, subject)}`, symbolOf(members[index]?.tree))
  })
  if (units.size === 0) return members

  const seen = new Map<string, number>()
  return members.map((member, index) => {
    const name = names[index] ?? ''
    const subject = counts.has(name) ? name : name.replace(/[xyz]$/, '')
    const turn = next(seen, name)
    return { ...member, unit: member.unit ?? units.get(`${subject} ${counts.get(subject) === 1 ? 0 : turn}`) }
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
