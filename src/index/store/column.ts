// A column holds the values that the items of one block have under one path, and of one kind. Each different
// value is stored once, and each entry of the column gives an item and the code of its value.

import type { Unit } from '../../formats/field.ts'
import { unitOf } from '../../formats/values/units.ts'
import { foldCase } from '../../query/text.ts'
import type { Kind, Values } from '../../query/values/kinds.ts'
import {
  decodeText,
  encodeIntegers,
  encodeText,
  type Integers,
  isCounting,
  joinBytes,
  ListReader,
  picked,
} from './bytes.ts'

/** What a column is about: the indexed name, the path as it was written, and the code of its kind. */
export type Heading = readonly [name: string, path: readonly string[], kind: string]

export interface StoredColumn {
  readonly heading: Heading
  readonly entries: number
  /** How many different values it has. */
  readonly count: number
  readonly bytes: Uint8Array
}

// Readers put a space in its place, so no value has it.
const SEPARATOR = '\0'
// An unknown unit is told from others by this many characters.
const MAX_SYMBOL_CHARS = 64

export function kindCode(kind: Kind): string {
  if (kind.type === 'quantity') return `q${kind.unit.symbol.slice(0, MAX_SYMBOL_CHARS).toWellFormed()}`
  if (kind.type === 'date') return `d${Number(kind.wholeDay)}${Number(kind.zoned)}`
  return kind.type === 'text' ? 't' : 'n'
}

// Reading a unit takes longer than reading a small column.
const units = new Map<string, Unit>()
const MAX_REMEMBERED_UNITS = 1000

export function kindOf(code: string): Kind {
  if (code[0] === 'q') {
    const unit = units.get(code) ?? unitOf(code.slice(1))
    if (units.size < MAX_REMEMBERED_UNITS) units.set(code, unit)
    return { type: 'quantity', unit }
  }
  if (code[0] === 'd') return { type: 'date', wholeDay: code[1] === '1', zoned: code[2] === '1' }
  return { type: code === 't' ? 'text' : 'number' }
}

/** A small set of items, both as a list in rising order and with a 1 at the offset of each. */
export interface Few {
  readonly items: readonly number[]
  readonly marks: Uint8Array
}

function entriesOf(items: Integers, few: Few): number[] {
  const first = items[0] ?? 0
  // Where every item has the key once, an item's entry is found without looking at the others.
  if (isCounting(items))
    return few.items.map((item) => item - first).filter((at) => at >= 0 && at < items.length)
  const entries: number[] = []
  for (let at = 0; at < items.length; at++) if (few.marks[items[at] as number]) entries.push(at)
  return entries
}

/** A column as it is read. Entry `n` says that `items[n]` has the value `codes[n]`. */
export class Column implements Values {
  readonly heading: Heading
  readonly kind: Kind
  readonly count: number
  /** Each item's offset in the shard. An item's entries follow each other, in the order of its document. */
  items: Integers
  codes: Integers
  /** Each field's place among its item's, which orders the values that an item has in several columns. */
  ordinals: () => Integers
  readonly numbers: Float64Array
  readonly #text: Uint8Array
  #texts: string[] | undefined
  #folded: string | null | undefined

  /**
   * Leaves out the entries of `dead` items, whose values are now in another block or nowhere. If only a `few`
   * items matter, it leaves out all the others too.
   */
  constructor({ heading, entries, count, bytes }: StoredColumn, dead: ReadonlySet<number>, few?: Few) {
    const reader = new ListReader(bytes)
    const [items, codes, ordinals] = [
      reader.integers(entries)(),
      reader.integers(entries),
      reader.integers(entries),
    ]
    const wanted = few ? entriesOf(items, few) : dead.size > 0 ? [...items.keys()] : undefined
    const kept = wanted?.filter((at) => !dead.has(items[at] as number))
    const live = (all: Integers): Integers => (kept ? picked(all, kept) : all)
    this.heading = heading
    this.kind = kindOf(heading[2])
    this.count = count
    this.items = live(items)
    this.codes = live(codes())
    this.ordinals = () => live(ordinals())
    this.numbers = reader.doubles(this.kind.type === 'text' ? 0 : count)
    this.#text = reader.rest()
  }

  /** Leaves out the entries that are not kept. */
  narrow(isKept: (item: number, ordinal: number) => boolean): void {
    const { items, codes } = this
    const ordinals = this.ordinals()
    const kept = [...items.keys()].filter((at) => isKept(items[at] as number, ordinals[at] as number))
    if (kept.length === items.length) return
    this.items = picked(items, kept)
    this.codes = picked(codes, kept)
    this.ordinals = () => picked(ordinals, kept)
  }

  texts(): readonly string[] {
    this.#texts ??= decodeText(this.#text).split(SEPARATOR)
    return this.#texts
  }

  mayContain(folded: string): boolean {
    if (this.#folded === undefined) {
      const all = decodeText(this.#text)
      // Folding can make other text than ASCII many times longer, so a large column of it is not folded
      // whole.
      this.#folded =
        all.length === this.#text.length ? all.toLowerCase() : all.length < 1e5 ? foldCase(all) : null
    }
    return this.#folded?.includes(folded) ?? true
  }
}

/** A column as it is written. */
export class ColumnDraft {
  readonly heading: Heading
  readonly items: number[] = []
  readonly #codes: number[] = []
  readonly #ordinals: number[] = []
  readonly #numbers: number[] = []
  readonly #texts: string[] = []
  readonly #codeOf = new Map<string, number>()

  constructor(heading: Heading) {
    this.heading = heading
  }

  add(item: number, ordinal: number, written: string, number = 0): void {
    this.#addEntry(item, ordinal, this.#codeFor(written.replaceAll(SEPARATOR, ' '), number))
  }

  /** Values that only dead items had are left behind. */
  addAll(column: Column): void {
    const { items, codes, numbers } = column
    const ordinals = column.ordinals()
    const texts = column.texts()
    const recoded = new Int32Array(column.count).fill(-1)
    for (let at = 0; at < items.length; at++) {
      const code = codes[at] as number
      if (recoded[code] === -1) recoded[code] = this.#codeFor(texts[code] as string, numbers[code] ?? 0)
      this.#addEntry(items[at] as number, ordinals[at] as number, recoded[code] as number)
    }
  }

  finish(): StoredColumn {
    const numbers = new Float64Array(this.heading[2] === 't' ? [] : this.#numbers)
    const bytes = joinBytes([
      ...[this.items, this.#codes, this.#ordinals].map(encodeIntegers),
      new Uint8Array(numbers.buffer),
      encodeText(this.#texts.join(SEPARATOR)),
    ])
    return { heading: this.heading, entries: this.items.length, count: this.#texts.length, bytes }
  }

  #addEntry(item: number, ordinal: number, code: number): void {
    this.items.push(item)
    this.#ordinals.push(ordinal)
    this.#codes.push(code)
  }

  #codeFor(written: string, number: number): number {
    const first = this.#codeOf.get(written)
    // One spelling can have two meanings, as `4,500` has in a German and in an English document.
    const key =
      first === undefined || this.#numbers[first] === number ? written : written + SEPARATOR + number
    let code = key === written ? first : this.#codeOf.get(key)
    if (code === undefined) {
      code = this.#numbers.push(number) - 1
      this.#texts.push(written)
      this.#codeOf.set(key, code)
    }
    return code
  }
}
