// Reads the Huffman codes and the numbers of a scan, a piece of the file at a time.

import type { Cursor } from '../../bytes/cursor.ts'
import { damaged, type Source } from '../../source.ts'
import { MARKER } from './segments.ts'

const PIECE_BYTES = 256 * 1024
// More than the longest unit of a scan can take.
const RESERVE_BYTES = 32 * 1024
export const MAX_CODE_BITS = 16

/** Codes of one length are consecutive numbers, and all of them are lower than the starts of longer codes. */
export interface Huffman {
  /** For each length, the first number that is no code, and what to add to a code to find its symbol. */
  readonly limits: Int32Array
  readonly shifts: Int32Array
  readonly symbols: Uint8Array
}

export function readHuffman(cursor: Cursor): Huffman {
  const [limits, shifts] = [new Int32Array(MAX_CODE_BITS + 1), new Int32Array(MAX_CODE_BITS + 1)]
  let [code, total] = [0, 0]
  for (const [index, count] of cursor.bytes(MAX_CODE_BITS).entries()) {
    shifts[index + 1] = total - code
    limits[index + 1] = code + count
    total += count
    code = 2 * (code + count)
  }
  return { limits, shifts, symbols: Uint8Array.from(cursor.bytes(total)) }
}

export class Bits {
  readonly #source: Source
  #piece: Buffer = Buffer.alloc(0)
  #at = 0
  /** The lowest `#count` bits of this are the next ones. */
  #held = 0
  #count = 0
  /** The zeros that were made up since the data ended. */
  #invented = 0
  #start: number

  constructor(source: Source, start: number) {
    this.#source = source
    this.#start = start
  }

  /** Whether `load` must be awaited before the next unit is read. */
  get isLow(): boolean {
    return (
      this.#piece.length - this.#at < RESERVE_BYTES && this.#start + this.#piece.length < this.#source.size
    )
  }

  /** Whether more bits were read than the data has. */
  get isSpent(): boolean {
    return this.#invented > this.#count
  }

  async load(): Promise<void> {
    this.#start += this.#at
    this.#at = 0
    this.#piece = await this.#source.readUpTo(this.#start, PIECE_BYTES)
  }

  /** Goes on after a restart marker. Returns false if there is none. */
  restart(): boolean {
    while (this.#piece[this.#at] === 0xff && this.#piece[this.#at + 1] === 0xff) this.#at++
    const marker = this.#piece[this.#at] === 0xff ? (this.#piece[this.#at + 1] ?? 0) : 0
    this.#at += 2
    this.#count = this.#invented = 0
    return marker >= MARKER.firstRestart && marker <= MARKER.lastRestart
  }

  take(length: number): number {
    if (this.#count < length) this.#fill()
    this.#count -= length
    return (this.#held >> this.#count) & ((1 << length) - 1)
  }

  /** A number whose first bit is zero is negative. */
  signed(length: number): number {
    const value = this.take(length)
    return length > 0 && value < 1 << (length - 1) ? value - (1 << length) + 1 : value
  }

  symbol({ limits, shifts, symbols }: Huffman): number {
    if (this.#count < MAX_CODE_BITS) this.#fill()
    const ahead = (this.#held >> (this.#count - MAX_CODE_BITS)) & 0xffff
    for (let length = 1; length <= MAX_CODE_BITS; length++) {
      const code = ahead >> (MAX_CODE_BITS - length)
      if (code >= (limits[length] ?? 0)) continue
      this.#count -= length
      return symbols[code + (shifts[length] ?? 0)] ?? 0
    }
    throw damaged()
  }

  /** In the data, a byte of 255 is followed by a zero. With any other byte it is a marker, which ends the data. */
  #fill(): void {
    while (this.#count <= MAX_CODE_BITS) {
      let byte = this.#piece[this.#at]
      if (byte === undefined || (byte === 0xff && this.#piece[this.#at + 1] !== 0)) {
        byte = 0
        this.#invented += 8
      } else this.#at += byte === 0xff ? 2 : 1
      this.#held = (this.#held << 8) | byte
      this.#count += 8
    }
  }
}
