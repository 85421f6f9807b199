// Adjusts a tree of settings to what a vendor means by it.

import { MAX_DEPTH } from './index-limits.ts'
import type { Member, Tree } from './tree.ts'

/** What to index in place of a member of the group called `parent`. Undefined leaves it out. */
export type Rule = (member: Member, parent: string) => Member | undefined

/** A copy in which the rule is applied to every member, and then to those inside what it returns. */
export function rewritten(root: Tree, rule: Rule): Tree {
  // YAML's aliases share their parts, which are rewritten only once.
  const done = new Map<Tree, Tree>()

  function visit(tree: Tree, parent: string, nesting: number): Tree {
    if (tree === null || typeof tree === 'string') return tree
    // Lists count here, but add no name to a path.
    if (nesting > 2 * MAX_DEPTH) return null
    const inner = (written: Member): Member | [] => {
      const member = rule(written, parent)
      return member ? { ...member, tree: visit(member.tree, member.name, nesting + 1) } : []
    }
    const copy =
      done.get(tree) ??
      (Array.isArray(tree)
        ? tree.map((element) => visit(element, parent, nesting + 1))
        : { ...tree, members: tree.members.flatMap(inner) })
    done.set(tree, copy)
    return copy
  }

  return visit(root, '', 0)
}
