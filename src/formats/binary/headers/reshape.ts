// Adjusts what the general readers make of a vendor's XML or text, and looks values up in it.

import { FAIR_SHARE_OF_VALUES, MAX_DEPTH } from '../../fields/index-limits.ts'
import { isGroup, type Member, type Parsed, type Tree } from '../../fields/tree.ts'
import { parseLeniently } from '../../read-document.ts'

/** What to index in place of a member. Undefined leaves it out. */
export type Rule = (member: Member) => Member | undefined

/** How often a path has occurred, and the paths that go on from it. */
interface Tally {
  count: number
  readonly inner: Map<string, Tally>
}

/** A parser for `embed`. It applies the rule to every member, and cuts short the lists that are tables of data. */
export const reshaped =
  (rule: Rule = (member) => member) =>
  (text: string): Parsed => {
    const parsed = parseLeniently(text)
    return { ...parsed, tree: reshape(parsed.tree, rule, { count: 0, inner: new Map() }, 0) }
  }

function reshape(tree: Tree, rule: Rule, tally: Tally, depth: number): Tree {
  if (depth > 2 * MAX_DEPTH) return null
  if (Array.isArray(tree)) return tree.map((element) => reshape(element, rule, tally, depth + 1))
  if (++tally.count > FAIR_SHARE_OF_VALUES) return null
  if (!isGroup(tree)) return tree
  const members = tree.members.flatMap((written) => {
    const member = rule(written)
    if (!member) return []
    const inner = tally.inner.get(member.name) ?? { count: 0, inner: new Map() }
    tally.inner.set(member.name, inner)
    return { ...member, tree: reshape(member.tree, rule, inner, depth + 1) }
  })
  return { ...tree, members }
}

export const membersOf = (tree: Tree | undefined): readonly Member[] =>
  tree && isGroup(tree) ? tree.members : []

/** The text of a group's own member. */
export function textIn(tree: Tree | undefined, name: string): string | undefined {
  const value = membersOf(tree).find((member) => member.name === name)?.tree
  return typeof value === 'string' ? value : undefined
}

/** All members with this name, at any depth of a tree that has been reshaped. */
export const allNamed = (tree: Tree | undefined, name: string): Tree[] =>
  membersOf(tree).flatMap((member) => (member.name === name ? [member.tree] : allNamed(member.tree, name)))
