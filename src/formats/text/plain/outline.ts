import type { Group, Member, Parsed } from '../../fields/tree.ts'
import type { Pair } from './pair.ts'
import { unquoted } from './value.ts'

const DOTTED = /^[\p{L}_][\p{L}\d_-]*(?:\.[\p{L}_][\p{L}\d_-]*)+$/u

/** Gathers the lines of a text into sections and indented blocks. */
export class Outline {
  readonly #root: Group = { members: [] }
  readonly #prose: string[] = []
  /** For each group, the members that were found in comments, each with its whole line. */
  readonly #comments = new Map<Group, Map<Member, string>>()
  #section = this.#root
  #blocks: { readonly group: Group; readonly indent: number }[] = []

  /** `[a.b]` nests as in TOML. `[ZValue = 3]`, as SerialEM writes it, is also a value. */
  startSection(heading: string): void {
    const equals = heading.indexOf('=')
    const name = unquoted((equals > 0 ? heading.slice(0, equals) : heading).trim())
    if (equals > 0) this.#root.members.push({ name, tree: heading.slice(equals + 1) })
    else this.addProse(heading.includes(' ') ? heading : '')
    this.#section = (DOTTED.test(name) ? name.split('.') : [name]).reduce(addGroup, this.#root)
    this.#blocks = []
  }

  startBlock(name: string, indent: number): void {
    const group = addGroup(this.#groupAt(indent), name)
    this.#blocks.push({ group, indent })
  }

  /** `comment` is the whole line, if it has a comment sign. */
  addPair({ remark, ...member }: Pair, indent: number, comment?: string): void {
    const group = this.#groupAt(indent)
    group.members.push(member)
    this.addProse(remark ?? '')
    if (comment === undefined) return
    this.#comments.set(group, (this.#comments.get(group) ?? new Map()).set(member, comment))
  }

  addProse(text: string): void {
    if (/[\p{L}\p{N}]/u.test(text)) this.#prose.push(text.trim())
  }

  /** A key that appears both in a comment and outside one was commented out, so the comment becomes prose. */
  finish(): Parsed {
    for (const [{ members }, comments] of this.#comments) {
      const active = new Set(members.filter((member) => !comments.has(member)).map(({ name }) => name))
      for (const member of members.splice(0)) {
        const comment = comments.get(member)
        if (comment !== undefined && active.has(member.name)) this.addProse(comment)
        else members.push(member)
      }
    }
    return { tree: this.#root, prose: [[...new Set(this.#prose)].join('\n')] }
  }

  #groupAt(indent: number): Group {
    while ((this.#blocks.at(-1)?.indent ?? -1) >= indent) this.#blocks.pop()
    return this.#blocks.at(-1)?.group ?? this.#section
  }
}

function addGroup(outer: Group, name: string): Group {
  const group: Group = { members: [] }
  outer.members.push({ name, tree: group })
  return group
}
