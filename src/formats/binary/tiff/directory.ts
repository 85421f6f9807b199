// A TIFF is a chain of directories, one for each image. A directory is a table of numbered tags, whose values
// lie in the table if they fit there, and anywhere in the file otherwise. BigTIFF has wider offsets and counts.

import { BYTES_OF, type ByteOrder, Cursor, type NumberType } from '../../bytes/cursor.ts'
import { damaged, type Source, tooBig } from '../../source.ts'

const BIG_TIFF = 43
const MAX_ENTRIES = 4096
// Room for a palette of 16 bits.
const MAX_VALUES = 3 * 65_536

// biome-ignore format: a table
const TYPES: Readonly<Record<number, NumberType>> = {
  1: 'u8', 2: 'u8', 3: 'u16', 4: 'u32', 5: 'u32', 6: 'i8', 7: 'u8', 8: 'i16', 9: 'i32', 10: 'i32', 11: 'f32',
  12: 'f64', 13: 'u32', 16: 'u64', 17: 'i64', 18: 'u64',
}
const ASCII = 2
const FRACTIONS = [5, 10]

export interface Entry {
  readonly type: NumberType
  readonly isText: boolean
  /** Whether each value is two numbers, of which the first is divided by the second. */
  readonly isFraction: boolean
  readonly count: number
  /** Where in the file the values are, and how many bytes they take. */
  readonly offset: number
  readonly length: number
}

interface Layout {
  readonly source: Source
  readonly order: ByteOrder
  /** The type of offsets and counts. */
  readonly word: 'u32' | 'u64'
}

export const isTiff = (head: Buffer): boolean =>
  /^(4949(2a|2b)00|4d4d00(2a|2b))/.test(head.toString('hex', 0, 4))

export class Directory {
  readonly source: Source
  readonly order: ByteOrder
  readonly entries = new Map<number, Entry>()
  /** The offset of the next image's directory, or zero. */
  readonly next: number
  readonly #layout: Layout

  static async first(source: Source): Promise<Directory> {
    const bytes = await source.readUpTo(0, 16)
    if (!isTiff(bytes)) throw damaged()
    const order = bytes.toString('latin1', 0, 2) === 'MM' ? 'big' : 'little'
    const header = new Cursor(bytes, order)
    const word = header.to(2).number('u16') === BIG_TIFF ? 'u64' : 'u32'
    return Directory.#read({ source, order, word }, header.to(BYTES_OF[word]).number(word))
  }

  static async #read(layout: Layout, offset: number): Promise<Directory> {
    const { source, order, word } = layout
    const countType = word === 'u64' ? word : 'u16'
    const start = offset + BYTES_OF[countType]
    const count = new Cursor(await source.read(offset, start - offset), order).number(countType)
    if (count > MAX_ENTRIES) throw damaged()
    const table = await source.readUpTo(start, count * (4 + 2 * BYTES_OF[word]) + BYTES_OF[word])
    return new Directory(layout, start, count, new Cursor(table, order))
  }

  private constructor(layout: Layout, start: number, entries: number, table: Cursor) {
    const { source, order, word } = layout
    this.source = source
    this.order = order
    this.#layout = layout
    for (let index = 0; index < entries; index++) {
      const [tag, code, count] = [table.number('u16'), table.number('u16'), table.number(word)]
      const [inline, pointer] = [start + table.at, table.number(word)]
      const [type, isFraction] = [TYPES[code], FRACTIONS.includes(code)]
      if (!type || this.entries.has(tag)) continue
      const length = count * BYTES_OF[type] * (isFraction ? 2 : 1)
      const offset = length <= BYTES_OF[word] ? inline : pointer
      this.entries.set(tag, { type, isText: code === ASCII, isFraction, count, offset, length })
    }
    this.next = table.left < BYTES_OF[word] ? 0 : table.number(word)
  }

  /** Another directory of the same file. */
  at(offset: number): Promise<Directory> {
    return Directory.#read(this.#layout, offset)
  }

  has(tag: number): boolean {
    return this.entries.has(tag)
  }

  /** A tag's first values, or none if it is absent. */
  async numbers(tag: number, most = Infinity): Promise<number[]> {
    const entry = this.entries.get(tag)
    if (!entry) return []
    const count = Math.min(entry.count, most)
    if (count > MAX_VALUES) throw tooBig()
    const { type, isFraction, offset } = entry
    const cursor = await this.cursor(offset, count * BYTES_OF[type] * (isFraction ? 2 : 1))
    return Array.from({ length: count }, () => cursor.number(type) / (isFraction ? cursor.number(type) : 1))
  }

  async number(tag: number): Promise<number | undefined> {
    return (await this.numbers(tag, 1))[0]
  }

  /** The bytes of a tag's value, as a file of their own. */
  part(tag: number): Source | undefined {
    const entry = this.entries.get(tag)
    return entry && this.source.slice(entry.offset, entry.length)
  }

  /** A short text, such as a name or a date. It is empty if the tag is absent. */
  async text(tag: number): Promise<string> {
    const bytes = await this.part(tag)?.readUpTo(0, 256)
    return bytes ? new Cursor(bytes).text(bytes.length) : ''
  }

  async cursor(offset: number, length: number): Promise<Cursor> {
    return new Cursor(await this.source.read(offset, length), this.order)
  }
}
