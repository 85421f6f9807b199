// Collects the settings that a reader finds in a file, so that they survive if the reader has to stop.

import { decodeText } from './decode.ts'
import { Faults } from './faults.ts'
import { MAX_LIST_VALUES } from './fields/index-limits.ts'
import { membersOf } from './fields/look-up.ts'
import { type Rule, rewritten } from './fields/rewrite.ts'
import type { Group, Member, Parsed, Tree } from './fields/tree.ts'
import { parseLeniently } from './read-document.ts'
import { lookUp } from './settings/tables.ts'
import { type Source, tooBig } from './source.ts'
import { affordable } from './text/parse-cost.ts'
import { parseValue } from './values/value.ts'

type Scalar = string | number | bigint | boolean | Date

/** Nothing is added for undefined, or for a number or date that is not finite. */
export type Setting = Scalar | readonly Scalar[] | undefined

/** What a format adds to the members that it hands over. */
export interface Rules {
  /** The units that the format prescribes, by the name of the key. */
  readonly units?: Readonly<Record<string, string>>
  readonly revise?: Rule
  /** Whether the file has a sure date. One that was written in some locale is then only mentioned. */
  readonly isDated?: boolean
}

/** What belongs to the whole file. */
interface Notes {
  readonly prose: string[]
  readonly warnings: Set<string>
  readonly meanings: Map<string, string>
  readonly faults: Faults
}

/** One group of settings. */
export class Findings {
  readonly #members: Member[] = []
  readonly #source: Source
  readonly #notes: Notes

  constructor(
    source: Source,
    notes: Notes = { prose: [], warnings: new Set(), meanings: new Map(), faults: new Faults() },
  ) {
    this.#source = source
    this.#notes = notes
  }

  /** `unit` is the one that the format prescribes, or that the file gives elsewhere. A `Date` is an instant. */
  add(name: string, setting: Setting, unit?: string): void {
    const values =
      setting === undefined ? [] : typeof setting === 'object' && 'length' in setting ? setting : [setting]
    if (values.length > MAX_LIST_VALUES) return
    this.#source.spend('steps', 1 + values.length)
    const tree = values.flatMap((value) => textOf(value) ?? [])
    if (tree.length > 0)
      this.#members.push({
        name,
        tree: tree.length === 1 ? (tree[0] as string) : tree,
        unit: unit || undefined,
      })
  }

  /** Starts a group inside this one. A second group of the same name gives the same keys more values. */
  group(name: string): Findings {
    this.#source.spend('steps', 1)
    const inner = new Findings(this.#source, this.#notes)
    this.#members.push({ name, tree: { members: inner.#members } })
    return inner
  }

  /** Adds members that the reader has parsed or built itself. Those that are empty are left out. */
  addMembers(members: Member[], { units = {}, revise, isDated }: Rules = {}): void {
    const rule: Rule = (written, parent) => {
      const member = revise ? revise(written, parent) : written
      if (!member || member.tree === '') return undefined
      const { name, tree, unit = lookUp(units, name) } = member
      if (isDated && typeof tree === 'string' && isDoubtfulDate(tree)) return void this.mention(tree)
      return { name, tree, unit }
    }
    for (const member of membersOf(rewritten({ members }, rule))) this.#members.push(member)
  }

  /**
   * Adds what the general readers find in text, XML or JSON from inside the file. Bytes may be in any usual
   * encoding. Returns what was found, so that the reader can look a value up.
   */
  embed(content: string | Uint8Array, parse: (text: string) => Parsed = parseLeniently): Tree {
    // A character takes at most four bytes, so this is still too long if the whole is.
    const most = 4 * (this.#source.left.text + 1)
    const text = typeof content === 'string' ? content : decodeText(content.subarray(0, most)).text
    const whole = affordable(this.#source, text)
    const { tree, prose = [], warnings = [], meanings = [] } = parse(whole)
    for (const member of membersOf(tree)) this.#members.push(member)
    for (const line of prose) this.mention(line)
    for (const warning of warnings) this.warn(warning)
    for (const [written, meant] of meanings) this.#notes.meanings.set(written, meant)
    if (whole.length < text.length) throw tooBig()
    return tree
  }

  /** Text that has no key. Its words find the file. */
  mention(text: string): void {
    this.#notes.prose.push(text)
  }

  /** A whole sentence that tells users what was left out, and why. */
  warn(warning: string): void {
    this.#notes.warnings.add(warning)
  }

  /** What goes through this is reported to users once the reader has ended. */
  get faults(): Faults {
    return this.#notes.faults
  }

  get parsed(): Parsed & { readonly tree: Group } {
    const { prose, warnings, meanings } = this.#notes
    return { tree: { members: this.#members }, prose, warnings: [...warnings], meanings }
  }
}

/** A parser for `embed`, which applies the rule to what the general readers find. */
export const parserWith =
  (rule: Rule) =>
  (text: string): Parsed => {
    const parsed = parseLeniently(text)
    return { ...parsed, tree: rewritten(parsed.tree, rule) }
  }

function isDoubtfulDate(text: string): boolean {
  if (!/^\d\d?[./-]\d\d?[./-]\d\d/.test(text)) return false
  const value = parseValue(text)
  return value.type === 'text' && value.doubt !== undefined
}

function textOf(value: Scalar): string | undefined {
  if (value instanceof Date) return Number.isFinite(value.getTime()) ? value.toISOString() : undefined
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : undefined
  return String(value)
}

/** A product or quotient without the noise in its last digits, so that 0.1 × 3 is found by `=0.3`. */
export const rounded = (value: number): number => Number(value.toPrecision(7))

/** For a time that the file gives without its zone. `milliseconds` are counted as if it were in UTC. */
export const wallTime = (milliseconds: number): string | undefined =>
  textOf(new Date(milliseconds))?.replace(/(\.000)?Z$/, '')
