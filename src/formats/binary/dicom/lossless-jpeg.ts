// Lossless JPEG, in which many hospitals keep their scans. Each sample is predicted from its neighbours, and the
// error of the prediction is Huffman-coded.

import { Cursor } from '../../bytes/cursor.ts'
import { damaged, MAX_PIECE_BYTES, tooBig, unsupported } from '../../source.ts'
import { MAX_CODE_BITS } from '../jpeg/bits.ts'
import type { Shape } from './samples.ts'

const [FRAME, HUFFMAN, SCAN, RESTARTS] = [0xffc3, 0xffc4, 0xffda, 0xffdd]

type Predictor = (left: number, above: number, corner: number) => number

const PREDICTORS: Readonly<Record<number, Predictor>> = {
  1: (left) => left,
  2: (_, above) => above,
  3: (_, __, corner) => corner,
  4: (left, above, corner) => left + above - corner,
  5: (left, above, corner) => left + ((above - corner) >> 1),
  6: (left, above, corner) => above + ((left - corner) >> 1),
  7: (left, above) => (left + above) >> 1,
}

/** How many codes there are of each length, and what they stand for, shortest first. */
interface Table {
  readonly counts: Buffer
  readonly values: Buffer
}

interface Scan {
  readonly precision: number
  /** One for each sample of a pixel. */
  readonly tables: readonly Table[]
  readonly predict: Predictor
  /** The low bits that were dropped. */
  readonly shift: number
}

/** Gives the pixels, with little-endian samples. */
export function unpackLosslessJpeg(packed: Buffer, { width, height, samples, bits }: Shape): Uint8Array {
  const [rowLength, count] = [width * samples, width * samples * height]
  if ((count * bits) / 8 > MAX_PIECE_BYTES) throw tooBig()
  const cursor = new Cursor(packed, 'big')
  const { precision, tables, predict, shift } = readScan(cursor)
  if (tables.length !== samples || bits > 16) throw unsupported('kind of lossless JPEG')

  const errors = new ErrorReader(cursor.bytes(cursor.left))
  const out = bits > 8 ? new Uint16Array(count) : new Uint8Array(count)
  for (let at = 0; at < count; at++) {
    const [left, above] = [out[at - samples], out[at - rowLength]]
    const predicted =
      at % rowLength < samples || above === undefined
        ? (above ?? left ?? 1 << (precision - shift - 1))
        : predict(left ?? 0, above, out[at - rowLength - samples] ?? 0)
    out[at] = predicted + errors.next(tables[at % samples] as Table)
  }
  return new Uint8Array((shift ? out.map((sample) => sample << shift) : out).buffer)
}

/** Reads the segments up to the coded data. */
function readScan(cursor: Cursor): Scan {
  const known = new Map<number, Table>()
  let precision = 0
  for (cursor.skip(2); ; ) {
    const marker = cursor.number('u16')
    const segment = new Cursor(cursor.bytes(cursor.number('u16') - 2), 'big')
    if (marker === FRAME) precision = segment.number('u8')
    if (marker === RESTARTS && segment.number('u16') > 0) throw unsupported('kind of lossless JPEG')
    while (marker === HUFFMAN && segment.left > 0) {
      const [id, counts] = [segment.number('u8'), segment.bytes(MAX_CODE_BITS)]
      known.set(id, { counts, values: segment.bytes(counts.reduce((sum, count) => sum + count, 0)) })
    }
    if (marker !== SCAN) continue

    const tables = Array.from({ length: segment.number('u8') }, () =>
      known.get(segment.skip(1).number('u8') >> 4),
    )
    const predict = PREDICTORS[segment.number('u8')]
    if (!predict || !precision || !tables.every((table) => table !== undefined)) throw damaged()
    return { precision, tables, predict, shift: segment.skip(1).number('u8') & 15 }
  }
}

class ErrorReader {
  readonly #bytes: Buffer
  #at = 0
  #byte = 0
  #bitsLeft = 0

  constructor(bytes: Buffer) {
    this.#bytes = bytes
  }

  /** A code gives the number of bits that follow it. If the first of them is 0, the error is negative. */
  next(table: Table): number {
    const size = this.#decode(table)
    if (size >= 16) return 0x8000
    let bits = 0
    for (let count = 0; count < size; count++) bits = (bits << 1) | this.#bit()
    return 2 * bits < 1 << size ? bits - (1 << size) + 1 : bits
  }

  #decode({ counts, values }: Table): number {
    let [rank, passed] = [0, 0]
    for (let length = 0; length < MAX_CODE_BITS; length++) {
      const count = counts[length] ?? 0
      rank = 2 * rank + this.#bit()
      if (rank < count) return values[passed + rank] ?? 0
      rank -= count
      passed += count
    }
    throw damaged()
  }

  #bit(): number {
    if (this.#bitsLeft === 0) {
      this.#byte = this.#bytes.readUInt8(this.#at)
      // A zero follows each 0xff, so that it is not taken for a marker.
      this.#at += this.#byte === 0xff ? 2 : 1
      this.#bitsLeft = 8
    }
    return (this.#byte >> --this.#bitsLeft) & 1
  }
}
