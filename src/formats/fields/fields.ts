// Flattens a parsed document's tree into a list of fields with typed values.

import type { Contents, Field, Unit } from '../field.ts'
import { unitOf } from '../values/units.ts'
import { parseValue } from '../values/value.ts'
import { arrange } from './group-units.ts'
import {
  FAIR_SHARE_OF_VALUES,
  MAX_DEPTH,
  MAX_DOUBTS,
  MAX_FIELDS,
  MAX_INDEXED_CHARACTERS,
  MAX_LIST_VALUES,
  MAX_NAME_LENGTH,
  MAX_VALUE_CHARS,
  storedLength,
} from './index-limits.ts'
import { splitKey } from './key-unit.ts'
import { isPersonal, withoutPersonalLines, withoutPersonalPairs } from './personal.ts'
import type { Group, Member, Parsed, Tree } from './tree.ts'

/** A document was written to be searched, but a file also holds data, repeats and personal details. */
type Subject = 'document' | 'file'

/** One path, shared by all of its values. */
interface Place {
  readonly path: readonly string[]
  /** What the path counts against the limit, once for each of its values. */
  readonly length: number
  readonly inner: Map<string, Place>
  values: number
  /** How many groups have had this path so far. */
  groups: number
  readonly outer?: Place
  /** In a file, the unit that each value last had, and the number of the group that it was in. */
  seen?: Map<string, { readonly unit: Leaf['unit']; readonly group: number | undefined }>
}

interface Leaf {
  readonly place: Place
  readonly written: string
  readonly unit?: Unit | string
}

const TOO_MANY = `Indexing stopped at ${MAX_FIELDS} fields.`
const TOO_DEEP = `Values nested more than ${MAX_DEPTH} levels deep are not indexed.`
const TOO_LARGE = `Indexing stopped at ${MAX_INDEXED_CHARACTERS} characters of keys and values.`
const TOO_LONG = `Names are indexed by their first ${MAX_NAME_LENGTH} characters.`

/** The fields of a parsed document, within the limits of the index. */
export function contentsOf(
  { tree, prose = [], warnings = [], meanings }: Parsed,
  subject: Subject = 'document',
): Contents {
  const walk = new Walk(subject)
  walk.visit(tree, { path: [], length: 0, inner: new Map(), values: 0, groups: 0 }, 0)

  const fields: Field[] = []
  let characters = 0
  for (const { place, written, unit } of [...walk.leaves, ...walk.surplus]) {
    characters += place.length + written.length
    if (fields.length === MAX_FIELDS || characters > MAX_INDEXED_CHARACTERS) {
      walk.warnOfLoss(fields.length === MAX_FIELDS ? TOO_MANY : TOO_LARGE)
      break
    }
    const value = parseValue(
      meanings?.get(written) ?? written,
      typeof unit === 'string' ? unitOf(unit) : unit,
    )
    fields.push({ path: place.path, written, value })
  }
  const texts = [...prose, ...walk.prose]
  return {
    fields,
    prose: (subject === 'file' ? texts.map(withoutPersonalLines) : texts).map(tidy).filter(Boolean),
    warnings: [...warnings, ...walk.warnings, ...doubtsOf(fields)],
  }
}

class Walk {
  readonly leaves: Leaf[] = []
  readonly surplus: Leaf[] = []
  readonly prose = new Set<string>()
  readonly warnings = new Set<string>()
  readonly #subject: Subject
  #allowance = MAX_INDEXED_CHARACTERS

  constructor(subject: Subject) {
    this.#subject = subject
  }

  warnOfLoss(loss: string): void {
    this.warnings.add(`${loss} The ${this.#subject} is kept whole.`)
  }

  /** `nesting` also counts lists and unwrapped values, which add no name to the path. */
  visit(tree: Tree, place: Place, nesting: number, unit?: Unit | string): void {
    if (this.#subject === 'file' && typeof tree === 'string' && !admit(tree, unit, place))
      return void this.#spend(1)
    if (!this.#spend(typeof tree === 'string' ? tree.length + 1 : 2) || tree === null) return
    if (typeof tree === 'string')
      this.#keep({ place, written: tidy(this.#subject === 'file' ? withoutPersonalPairs(tree) : tree), unit })
    else if (nesting > 3 * MAX_DEPTH) this.warnOfLoss(TOO_DEEP)
    else if (!Array.isArray(tree)) this.#visitGroup(tree, place, nesting + 1, unit)
    else for (const element of tree) if (!this.#stopped) this.visit(element, place, nesting + 1, unit)
  }

  #visitGroup(group: Group, place: Place, nesting: number, unit?: Unit | string): void {
    const cost = group.members.reduce((sum, { name }) => sum + Math.min(name.length, MAX_NAME_LENGTH) + 4, 0)
    if (!this.#spend(cost)) return
    const { own, labelled, members } = arrange(group)
    if (labelled && this.#isLeftOut(labelled)) return
    place.groups++
    const isRoot = place.path.length === 0
    if (own?.unit) this.prose.add(own.unit)
    if (own && isRoot) this.#visitMember({ name: 'value', ...own }, place, nesting)
    if (own && !isRoot) this.visit(own.tree, place, nesting, own.unit ?? unit)
    for (const member of members) this.#visitMember(member, place, nesting)
    if (typeof labelled?.tree === 'string' && !isRoot) this.#visitMember(labelled, place, nesting)
  }

  #visitMember(member: Member, outer: Place, nesting: number): void {
    if (this.#stopped || this.#isLeftOut(member)) return
    if (outer.path.length === MAX_DEPTH) return void this.warnOfLoss(TOO_DEEP)
    if (member.name.length > MAX_NAME_LENGTH) this.warnings.add(TOO_LONG)
    const { name, unit } = splitKey(tidy(member.name.slice(0, MAX_NAME_LENGTH)))
    const place = outer.inner.get(name) ?? {
      path: [...outer.path, name],
      length: outer.length + storedLength(name),
      inner: new Map(),
      values: 0,
      groups: 0,
      outer,
    }
    outer.inner.set(name, place)
    this.visit(member.tree, place, nesting, unit ?? member.unit)
  }

  #isLeftOut({ name }: Member): boolean {
    return this.#subject === 'file' && isPersonal(name.slice(0, MAX_NAME_LENGTH))
  }

  #keep(leaf: Leaf): void {
    if (leaf.place.path.length === 0) this.prose.add(leaf.written)
    else if (++leaf.place.values <= FAIR_SHARE_OF_VALUES) this.leaves.push(leaf)
    else if (this.surplus.length <= MAX_FIELDS) this.surplus.push(leaf)
  }

  #spend(characters: number): boolean {
    this.#allowance -= characters
    if (this.#allowance < 0) this.warnOfLoss(TOO_LARGE)
    return !this.#stopped
  }

  get #stopped(): boolean {
    return this.#allowance < 0 || this.leaves.length > MAX_FIELDS
  }
}

/**
 * Files repeat their settings for each channel, frame or position. A key keeps its first values, and each of them
 * once, except that a short list such as `64 64 3` stays whole.
 */
function admit(value: string, unit: Leaf['unit'], place: Place): boolean {
  if (value.length > MAX_VALUE_CHARS || place.values >= FAIR_SHARE_OF_VALUES) return false
  place.seen ??= new Map()
  const [before, group] = [place.seen.get(value), place.outer?.groups]
  const isRepeat = before !== undefined && symbolOf(before.unit) === symbolOf(unit)
  if (isRepeat && (before.group !== group || place.values >= MAX_LIST_VALUES)) return false
  place.seen.set(value, { unit, group })
  return true
}

const symbolOf = (unit: Leaf['unit']): string | undefined => (typeof unit === 'string' ? unit : unit?.symbol)

// Fixed-width strings are padded with NULs, at which SQLite's text functions stop.
const tidy = (text: string): string => text.replaceAll('\0', ' ').trim().toWellFormed()

function doubtsOf(fields: readonly Field[]): string[] {
  const doubts = fields.flatMap(({ path, value }) =>
    value.type === 'text' && value.doubt
      ? [`${path.join('.').slice(-MAX_NAME_LENGTH).toWellFormed()}: ${value.doubt}`]
      : [],
  )
  const distinct = [...new Set(doubts)]
  if (distinct.length <= MAX_DOUBTS) return distinct
  return [
    ...distinct.slice(0, MAX_DOUBTS),
    `${distinct.length - MAX_DOUBTS} more values stay text for such reasons.`,
  ]
}
