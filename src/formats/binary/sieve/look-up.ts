// Builds the trees of settings that readers work with, and looks values up in them.

import { isGroup, type Member, type Tree } from '../../fields/tree.ts'

type Found = Tree | undefined

export const membersOf = (tree: Found): Member[] => (tree && isGroup(tree) ? tree.members : [])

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

export const group = (name: string, members: Member[]): Member => ({ name, tree: { members } })

export function setting(name: string, value: string | number | undefined, unit?: string): Member {
  const isMissing = value === undefined || (typeof value === 'number' && !Number.isFinite(value))
  return { name, tree: isMissing ? null : String(value), unit: unit || undefined }
}
