// A zip archive ends with a directory of its members, and a record that says where that directory is.
// unzipit was passed over: it reads the whole directory, which has 200,000 entries in a force map, and cannot
// unpack just the start of a member.

import { damaged, MAX_PIECE_BYTES, type Source, tooBig, unsupported } from '../source.ts'
import { Cursor } from './cursor.ts'
import { hasSignature } from './signature.ts'
import { inflateStart } from './unpack.ts'

const LOCAL_HEADER = 'PK\x03\x04'
const ENTRY = 'PK\x01\x02'
const END = 'PK\x05\x06'
const END_64 = 'PK\x06\x06'
const LOCAL_HEADER_BYTES = 30
const ENTRY_BYTES = 46
const END_BYTES = 22
// With the locator that follows it.
const END_64_BYTES = 76
const MAX_COMMENT_BYTES = 0xffff
// This bounds the work of matching names.
const MAX_NAME_BYTES = 1024
// Stands for a number that is in the entry's Zip64 field.
const OVERFLOW = 0xffff_ffff
const ZIP64_FIELD = 1
const IS_ENCRYPTED = 1
const STORED = 0
const DEFLATED = 8
// Of a longer directory, this much is read at either end. Settings are written first or last.
const DIRECTORY_END_BYTES = 512 * 1024

export interface Entry {
  /** With forward slashes. */
  readonly name: string
  /** When unpacked, or so the archive says. */
  readonly size: number
  readonly packedSize: number
  readonly offset: number
  readonly method: number
  readonly flags: number
}

export const isZip = (head: Buffer): boolean => hasSignature(head, LOCAL_HEADER)

export class Archive {
  readonly #source: Source
  readonly #entries: readonly Entry[]

  private constructor(source: Source, entries: readonly Entry[]) {
    this.#source = source
    this.#entries = entries
  }

  static async open(file: Source): Promise<Archive> {
    const { start, offset, length } = await findDirectory(file)
    const source = file.slice(start)
    const directory = source.slice(offset, length)
    if (length <= 2 * DIRECTORY_END_BYTES)
      return new Archive(source, entriesIn(await directory.read(0, length)))
    const last = await directory.read(length - DIRECTORY_END_BYTES, DIRECTORY_END_BYTES)
    const first = await directory.read(0, DIRECTORY_END_BYTES)
    return new Archive(source, [first, last].flatMap(entriesIn))
  }

  /** The first member with this name, or with a name of this pattern. */
  find(name: string | RegExp): Entry | undefined {
    return this.#entries.find((entry) =>
      typeof name === 'string' ? entry.name === name : name.test(entry.name),
    )
  }

  filter(name: RegExp): Entry[] {
    return this.#entries.filter((entry) => name.test(entry.name))
  }

  /** A member's bytes, up to `limit`. */
  async read(entry: Entry, limit: number): Promise<Buffer> {
    const packed = await this.#packed(entry)
    const wanted = Math.min(entry.size, limit)
    if (entry.method === STORED) return packed.readUpTo(0, wanted)
    const bytes = await inflateStart(packed, 'raw', wanted)
    if (bytes.length < wanted) throw damaged()
    return bytes
  }

  /** A whole member as a file of its own. */
  async open(entry: Entry): Promise<Source> {
    if (entry.method === STORED) return this.#packed(entry)
    if (entry.size > MAX_PIECE_BYTES) throw tooBig()
    return this.#source.over(await this.read(entry, entry.size))
  }

  async #packed({ offset, packedSize, method, flags }: Entry): Promise<Source> {
    if (flags & IS_ENCRYPTED) throw unsupported('encrypted members')
    if (method !== STORED && method !== DEFLATED) throw unsupported('kind of compression')
    const header = await this.#source.read(offset, LOCAL_HEADER_BYTES)
    if (!isZip(header)) throw damaged()
    const [nameBytes, extraBytes] = [header.readUInt16LE(26), header.readUInt16LE(28)]
    return this.#source.slice(offset + LOCAL_HEADER_BYTES + nameBytes + extraBytes, packedSize)
  }
}

/** Offsets count from `start`, which is not 0 if something was put in front of the archive. */
async function findDirectory(file: Source): Promise<{ start: number; offset: number; length: number }> {
  const from = Math.max(0, file.size - END_64_BYTES - END_BYTES - MAX_COMMENT_BYTES)
  const tail = await file.read(from, file.size - from)
  const end = tail.lastIndexOf(END, -END_BYTES, 'latin1')
  if (end < 0) throw damaged()
  const isZip64 = end >= END_64_BYTES && hasSignature(tail, END_64, end - END_64_BYTES)
  const record = isZip64 ? end - END_64_BYTES : end
  const cursor = new Cursor(tail).to(record + (isZip64 ? 40 : 12))
  const [length = 0, offset = 0] = cursor.numbers(isZip64 ? 'u64' : 'u32', 2)
  return { start: from + record - length - offset, offset, length }
}

/** The whole entries in a piece of the directory, which may start and end inside one. */
function entriesIn(piece: Buffer): Entry[] {
  const entries: Entry[] = []
  const cursor = new Cursor(piece).to(Math.max(0, piece.indexOf(ENTRY, 0, 'latin1')))
  while (cursor.left >= ENTRY_BYTES && hasSignature(piece, ENTRY, cursor.at)) {
    const [flags = 0, method = 0] = cursor.skip(8).numbers('u16', 2)
    const [packedSize = 0, size = 0] = cursor.skip(8).numbers('u32', 2)
    const [nameBytes = 0, extraBytes = 0, commentBytes = 0] = cursor.numbers('u16', 3)
    const offset = cursor.skip(8).number('u32')
    if (cursor.left < nameBytes + extraBytes + commentBytes) break
    const name = cursor.bytes(nameBytes).toString('utf8', 0, MAX_NAME_BYTES).replaceAll('\\', '/')
    const extra = cursor.bytes(extraBytes)
    const wide = [size, packedSize, offset].includes(OVERFLOW) ? zip64Field(extra) : undefined
    const full = (value: number): number => (wide && value === OVERFLOW ? wide.number('u64') : value)
    entries.push({
      name,
      flags,
      method,
      size: full(size),
      packedSize: full(packedSize),
      offset: full(offset),
    })
    cursor.skip(commentBytes)
  }
  return entries
}

function zip64Field(extra: Buffer): Cursor {
  const cursor = new Cursor(extra)
  while (cursor.number('u16') !== ZIP64_FIELD) cursor.skip(cursor.number('u16'))
  return cursor.skip(2)
}
