// Helpers for the JSON that programs keep in a dataset.

import { isGroup, type Member, type Tree } from '../../fields/tree.ts'

export const membersIn = (tree: Tree | undefined): readonly Member[] => {
  const [first = null] = Array.isArray(tree) ? tree : [tree]
  return isGroup(first) ? first.members : []
}

export const treeAt = (tree: Tree | undefined, ...path: string[]): Tree | undefined =>
  path.reduce((inner, name) => membersIn(inner).find((member) => member.name === name)?.tree, tree)

/** "" if there is no text at the path. */
export function textAt(tree: Tree | undefined, ...path: string[]): string {
  const text = treeAt(tree, ...path)
  return typeof text === 'string' ? text : ''
}

// Real settings are nested less deeply, and the recursion must end.
const MAX_LEVELS = 8

/** A copy in which every member is replaced by what `change` makes of it, from the inside out. */
export function rewritten(
  tree: Tree,
  change: (member: Member, parent: string) => Member,
  parent = '',
  level = 0,
): Tree {
  if (level === MAX_LEVELS || tree === null || typeof tree === 'string') return tree
  if (Array.isArray(tree)) return tree.map((element) => rewritten(element, change, parent, level + 1))
  const inner = ({ name, tree }: Member): Member => ({ name, tree: rewritten(tree, change, name, level + 1) })
  return { members: tree.members.map((member) => change(inner(member), parent)) }
}

/** Turns `{ m: 'Width Height' }` into the unit of each name. */
export const unitsByName = (names: Readonly<Record<string, string>>): ReadonlyMap<string, string> =>
  new Map(
    Object.entries(names).flatMap(([unit, list]) => list.split(' ').map((name) => [name, unit] as const)),
  )
