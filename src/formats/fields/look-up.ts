// Looks values up in a tree of settings.

import { isGroup, type Member, type Tree } from './tree.ts'

type Found = Tree | undefined

const ownMembersOf = (tree: Found): Member[] => (tree && isGroup(tree) ? tree.members : [])

/** Those of a group, or of all the groups in a list. */
export const membersOf = (tree: Found): Member[] =>
  Array.isArray(tree) ? tree.flatMap(ownMembersOf) : ownMembersOf(tree)

/** Everything at `path`, where any name on the way may be repeated. */
export const allAt = (tree: Found, ...path: string[]): Tree[] =>
  path.reduce<Tree[]>(
    (trees, step) =>
      trees.flatMap(membersOf).flatMap((member) => (member.name === step ? [member.tree] : [])),
    tree ? [tree] : [],
  )

export const firstAt = (tree: Found, ...path: string[]): Found => allAt(tree, ...path)[0]

export function textAt(tree: Found, ...path: string[]): string | undefined {
  const found = firstAt(tree, ...path)
  return (found && isGroup(found) ? found.text : typeof found === 'string' ? found : undefined) || undefined
}

/** NaN if there is none. */
export const numberAt = (tree: Found, ...path: string[]): number => Number(textAt(tree, ...path))

/** Everything with this name, at any depth. */
export function allNamed(tree: Found, name: string, searched = new Set<Found>()): Tree[] {
  // YAML's aliases share their parts, which are searched only once.
  if (typeof tree === 'string' || searched.has(tree)) return []
  searched.add(tree)
  return membersOf(tree).flatMap((member) =>
    member.name === name ? [member.tree] : allNamed(member.tree, name, searched),
  )
}

export const firstNamed = (tree: Found, name: string): Found => allNamed(tree, name)[0]
