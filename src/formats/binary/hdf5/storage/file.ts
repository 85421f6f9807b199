// An HDF5 file is a web of small structures that point to each other. The superblock says how wide the pointers
// are, and where the root group is.

import { Cursor } from '../../../bytes/cursor.ts'
import { Faults } from '../../../faults.ts'
import { damaged, type Source, tooBig, unsupported } from '../../../source.ts'

const SIGNATURE = '\x89HDF\r\n\x1a\n'
const MIN_USER_BLOCK_BYTES = 512
// Structures lie between the data, which would push them out of the source's windows, so they are kept here.
const MAX_KEPT_BYTES = 2 * 1024 * 1024
// What is parsed stays in memory until the file is done, and the budget for a picture would allow too much of it.
const MAX_HELD_BYTES = 32 * 1024 * 1024
const OBJECT_BYTES = 128
/** More than the fixed part of any structure. */
const HEADER_BYTES = 160

/** An address that was never assigned, or a length without a limit. */
export const NOWHERE = Infinity

/** The superblock is at the start, or after a user block of 512, 1024, 2048 or more bytes. */
export function findSuperblock(head: Buffer): number | undefined {
  for (let at = 0; at < head.length; at = Math.max(MIN_USER_BLOCK_BYTES, 2 * at)) {
    if (head.toString('latin1', at, at + SIGNATURE.length) === SIGNATURE) return at
  }
  return undefined
}

interface Widths {
  readonly address: number
  readonly length: number
}

/** A cursor that also reads the numbers whose width the file decides. */
export class Structure extends Cursor {
  readonly #widths: Widths

  constructor(bytes: Buffer, widths: Widths) {
    super(bytes)
    this.#widths = widths
  }

  uint(width: number): number {
    return this.bytes(width).reduceRight((value, byte) => 256 * value + byte, 0)
  }

  address(): number {
    return this.#unlessNowhere(this.#widths.address)
  }

  length(): number {
    return this.#unlessNowhere(this.#widths.length)
  }

  expect(signature: string): this {
    if (this.bytes(signature.length).toString('latin1') !== signature) throw damaged()
    return this
  }

  /** Skips the padding that makes what began at `start` a multiple of eight bytes long. */
  align(start: number): this {
    return this.skip((start - this.at) & 7)
  }

  #unlessNowhere(width: number): number {
    const value = this.uint(width)
    return value >= 256 ** width - 1 ? NOWHERE : value
  }
}

export class Hdf5File {
  /** Starts at the superblock, from which addresses count. */
  readonly source: Source
  readonly widths: Widths
  readonly rootAddress: number
  readonly faults = new Faults()
  readonly #kept = new Map<string, unknown>()
  #room = MAX_KEPT_BYTES
  #held = 0

  constructor(source: Source, head: Buffer) {
    const start = findSuperblock(head)
    if (start === undefined) throw damaged()
    this.source = source.slice(start)
    const version = head.readUInt8(start + SIGNATURE.length)
    if (version > 3) throw unsupported('version of HDF5')
    const widthsAt = start + (version < 2 ? 13 : 9)
    this.widths = { address: head.readUInt8(widthsAt), length: head.readUInt8(widthsAt + 1) }
    if (!Object.values(this.widths).every((width) => [2, 4, 8].includes(width))) throw damaged()
    const { address, length } = this.widths
    const rootAt = version < 2 ? 24 + 4 * version + 4 * address + length : 12 + 3 * address
    this.rootAddress = this.over(head)
      .to(start + rootAt)
      .address()
  }

  over(bytes: Buffer): Structure {
    return new Structure(bytes, this.widths)
  }

  async bytes(address: number, length: number): Promise<Buffer> {
    this.source.spend('steps', 1 + Math.floor(length / 4096))
    const key = `${address}+${length}`
    if (!this.#kept.has(key) && length > this.#room) return this.source.read(address, length)
    return this.once(key, async () => {
      this.#room -= length + OBJECT_BYTES
      // A copy does not keep the whole window in memory.
      return Buffer.from(await this.source.read(address, length))
    })
  }

  /** Without a length, this gives enough for the fixed part of a structure. */
  async at(address: number, length = Math.min(HEADER_BYTES, this.source.size - address)): Promise<Structure> {
    if (!(length >= 0)) throw damaged()
    return this.over(await this.bytes(address, length))
  }

  /** Accounts for one more object in memory, such as a link or a value, with so many bytes of its own. */
  hold(bytes = 0): void {
    this.source.spend('steps', 1 + (bytes >> 8))
    this.#held += bytes + OBJECT_BYTES
    if (this.#held > MAX_HELD_BYTES) throw tooBig()
  }

  /** Works something out only the first time that it is asked for. */
  once<T>(key: string, make: () => Promise<T>): Promise<T> {
    if (!this.#kept.has(key)) this.#kept.set(key, make())
    return this.#kept.get(key) as Promise<T>
  }
}
