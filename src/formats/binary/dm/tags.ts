// A Gatan file is one tree of tags, each of which is a group or holds data. The structure is big-endian, and the
// header gives the byte order of the data. DM4 differs from DM3 in its 64-bit counts, and in giving each tag a size.

import { BYTES_OF, type ByteOrder, Cursor, type NumberType } from '../../bytes/cursor.ts'
import { MAX_LIST_VALUES, MAX_VALUE_CHARS } from '../../fields/index-limits.ts'
import { damaged, type Source, tooBig } from '../../source.ts'

/** The place of an array that was not read. */
export interface Block {
  readonly offset: number
  readonly order: ByteOrder
}

export interface Tag {
  readonly name: string
  readonly tags: Tag[]
  value?: string | (number | boolean)[]
  block?: Block
}

const [GROUP, DATA] = [20, 21]
const [BOOLEAN, STRUCT, STRING, ARRAY] = [8, 15, 18, 20]
const UTF16 = 4
// biome-ignore format: a table
const TYPES: Readonly<Record<number, NumberType>> = {
  2: 'i16', 3: 'i32', 4: 'u16', 5: 'u32', 6: 'f32', 7: 'f64', 8: 'u8', 9: 'i8', 10: 'u8', 11: 'i64', 12: 'u64',
}
const MAX_DEPTH = 64
// A stack can have all its tags again for each frame.
const MAX_READ_ENTRIES = 64
// The tree is kept in memory. That of a usual file takes under 100 kB.
const MAX_TAG_BYTES = 6 * 1024 * 1024
const MAX_DESCRIPTION_WORDS = 1024

/** The entries of a list have no names, or are numbered. */
export const isEntry = ({ name }: Tag): boolean => /^\d*$/.test(name)

export const tagAt = (tag: Tag | undefined, ...path: string[]): Tag | undefined =>
  path.reduce((outer, name) => outer?.tags.find((inner) => inner.name === name), tag)

export function numberAt(tag: Tag | undefined, ...path: string[]): number | undefined {
  const first = tagAt(tag, ...path)?.value?.[0]
  return typeof first === 'number' ? first : undefined
}

export function textAt(tag: Tag | undefined, ...path: string[]): string {
  const value = tagAt(tag, ...path)?.value
  return typeof value === 'string' ? value : ''
}

/** Fills `root` as it goes, so that the caller has the tags before a damaged one. */
export async function readTags(source: Source, root: Tag): Promise<void> {
  const header = new Cursor(await source.read(0, 16), 'big')
  const word = header.number('u32') === 4 ? 'u64' : 'u32'
  const order = header.skip(BYTES_OF[word]).number('u32') === 0 ? 'big' : 'little'
  await new TagReader(source, header.at, word, order).readGroup(root, 0)
}

class TagReader {
  readonly #source: Source
  readonly #word: 'u32' | 'u64'
  readonly #order: ByteOrder
  #at: number
  #taken = 0

  constructor(source: Source, at: number, word: 'u32' | 'u64', order: ByteOrder) {
    this.#source = source
    this.#at = at
    this.#word = word
    this.#order = order
  }

  /** Only DM4 tells where a group will `end`. */
  async readGroup(group: Tag, depth: number, end?: number): Promise<void> {
    if (depth > MAX_DEPTH) throw tooBig()
    const sizeBytes = this.#word === 'u64' ? 8 : 0
    // The count follows two flags, for a sorted and an open group.
    const count = (await this.#take(2 + BYTES_OF[this.#word])).skip(2).number(this.#word)
    for (let index = 0; index < count; index++) {
      const start = await this.#take(3)
      const [kind, nameBytes] = [start.number('u8'), start.number('u16')]
      if (kind !== GROUP && kind !== DATA) throw damaged()
      const label = await this.#take(nameBytes + sizeBytes)
      const tag: Tag = { name: label.text(nameBytes), tags: [] }
      if (end !== undefined && index >= MAX_READ_ENTRIES && isEntry(tag)) {
        this.#at = Math.max(this.#at, end)
        return
      }
      group.tags.push(tag)
      if (kind === DATA) await this.#readData(tag, group)
      else await this.readGroup(tag, depth + 1, sizeBytes ? this.#at + label.number('u64') : undefined)
    }
  }

  async #readData(tag: Tag, group: Tag): Promise<void> {
    const start = await this.#take(4 + BYTES_OF[this.#word])
    const [mark, words] = [start.text(4), start.number(this.#word)]
    if (mark !== '%%%%' || words > MAX_DESCRIPTION_WORDS) throw damaged()
    const description = (await this.#take(words * BYTES_OF[this.#word])).numbers(this.#word, words)
    const { codes, count } = layoutOf(description)
    const bytes = count * codes.reduce((sum, code) => sum + BYTES_OF[typeOf(code)], 0)
    const isArray = description[0] === ARRAY
    const isText = description[0] === STRING || (isArray && description[1] === UTF16)
    const isPixels = tag.name === 'Data' && group.name === 'ImageData'
    if (isPixels || count * codes.length > (isText ? MAX_VALUE_CHARS : MAX_LIST_VALUES)) {
      tag.block = { offset: this.#at, order: this.#order }
      this.#at += bytes
      return
    }
    const data = await this.#take(bytes, this.#order)
    if (isText) tag.value = isArray ? data.utf16(bytes) : data.text(bytes)
    else
      tag.value = Array.from({ length: count }, () =>
        codes.map((code) => (code === BOOLEAN ? data.number('u8') !== 0 : data.number(typeOf(code)))),
      ).flat()
  }

  async #take(length: number, order: ByteOrder = 'big'): Promise<Cursor> {
    this.#taken += length
    if (this.#taken > MAX_TAG_BYTES) throw tooBig()
    const bytes = await this.#source.read(this.#at, length)
    this.#at += length
    return new Cursor(bytes, order)
  }
}

function typeOf(code: number): NumberType {
  const type = TYPES[code]
  if (!type) throw damaged()
  return type
}

/** The types in one element, and how many elements there are. */
function layoutOf(description: readonly number[]): { codes: number[]; count: number } {
  const [kind, ...rest] = description
  if (kind === STRING) return { codes: [10], count: rest[0] ?? 0 }
  const [code = 0, ...struct] = kind === ARRAY ? rest.slice(0, -1) : description
  // A struct gives the length of its name and its number of fields, then a name's length and a type for each.
  const codes = code === STRUCT ? struct.slice(2).filter((_, at) => at % 2 === 1) : [code]
  if (codes.length === 0) throw damaged()
  return { codes, count: kind === ARRAY ? (rest.at(-1) ?? 0) : 1 }
}
