// Many files repeat nearly all their settings for each channel, image or position. A sieve lets each value of a
// key through once, so that the repeats neither crowd out other settings nor cause a warning.

import { FAIR_SHARE_OF_VALUES } from '../../fields/index-limits.ts'
import { isGroup, type Member, type Tree } from '../../fields/tree.ts'
import type { Findings } from '../../findings.ts'
import { parseValue } from '../../values/value.ts'

const MAX_DEPTH = 24
// A group with a `Value` is one setting, whose other members say what it is called and measured in.
const VALUE = /^value$/i
const NUMERIC_DATE = /^\d\d?[./-]\d\d?[./-]\d\d/

export interface Rules {
  /** The units that the format prescribes, by the name of the key. */
  readonly units?: Readonly<Record<string, string>>
  /** Replaces a member, or leaves it out by returning undefined. */
  readonly revise?: (member: Member) => Member | undefined
  /** Whether the file has a sure date. One that was written in some locale is then only mentioned. */
  readonly isDated?: boolean
}

interface Key {
  readonly inner: Map<string, Key>
  readonly values: Set<string>
  count: number
}

const newKey = (): Key => ({ inner: new Map(), values: new Set(), count: 0 })

export class Sieve {
  readonly #found: Findings
  readonly #rules: Rules
  readonly #units: ReadonlyMap<string, string>
  readonly #root = newKey()

  constructor(found: Findings, rules: Rules = {}) {
    this.#found = found
    this.#rules = rules
    this.#units = new Map(Object.entries(rules.units ?? {}))
  }

  add(members: readonly Member[]): void {
    const tree = { members: this.#sift(members, this.#root, 0) }
    this.#found.embed('', () => ({ tree }))
  }

  #sift(members: readonly Member[], outer: Key, depth: number): Member[] {
    if (depth > MAX_DEPTH) return []
    const isOneSetting = members.some(({ name }) => VALUE.test(name))
    return members.flatMap((written) => {
      const member = this.#rules.revise ? this.#rules.revise(written) : written
      if (!member) return []
      const { name, unit = this.#units.get(name) } = member
      const key = outer.inner.get(name) ?? newKey()
      outer.inner.set(name, key)
      const tree = this.#rest(member.tree, key, depth, isOneSetting)
      return tree === null ? [] : [{ name, tree, unit }]
    })
  }

  /** What is new in `tree`, or null. */
  #rest(tree: Tree, key: Key, depth: number, mayRepeat: boolean): Tree {
    if (typeof tree === 'string') return this.#admit(tree, key, mayRepeat) ? tree : null
    if (!isGroup(tree)) return null
    const members = this.#sift(tree.members, key, depth + 1)
    const text = tree.text !== undefined && this.#admit(tree.text, key, mayRepeat) ? tree.text : undefined
    return members.length > 0 || text !== undefined ? { members, text } : null
  }

  #admit(value: string, key: Key, mayRepeat: boolean): boolean {
    if (value === '' || key.count === FAIR_SHARE_OF_VALUES) return false
    if (key.values.has(value) && !mayRepeat) return false
    key.values.add(value)
    key.count++
    if (!this.#rules.isDated || !isDoubtfulDate(value)) return true
    this.#found.mention(value)
    return false
  }
}

function isDoubtfulDate(text: string): boolean {
  if (!NUMERIC_DATE.test(text)) return false
  const value = parseValue(text)
  return value.type === 'text' && value.doubt !== undefined
}
