// Reads the numbers and strings of a binary structure one after the other. Reading past the end throws a
// `RangeError`, which counts as damage to the file.

import { decodeText } from '../decode.ts'

export type ByteOrder = 'little' | 'big'

// biome-ignore format: a table
export const BYTES_OF = { u8: 1, i8: 1, u16: 2, i16: 2, u32: 4, i32: 4, u64: 8, i64: 8, f16: 2, f32: 4, f64: 8 } as const

export type NumberType = keyof typeof BYTES_OF

type Getter = (view: DataView, at: number, isLittle: boolean) => number

export const GETTERS: Readonly<Record<NumberType, Getter>> = {
  u8: (view, at) => view.getUint8(at),
  i8: (view, at) => view.getInt8(at),
  u16: (view, at, isLittle) => view.getUint16(at, isLittle),
  i16: (view, at, isLittle) => view.getInt16(at, isLittle),
  u32: (view, at, isLittle) => view.getUint32(at, isLittle),
  i32: (view, at, isLittle) => view.getInt32(at, isLittle),
  u64: (view, at, isLittle) => Number(view.getBigUint64(at, isLittle)),
  i64: (view, at, isLittle) => Number(view.getBigInt64(at, isLittle)),
  f16: (view, at, isLittle) => view.getFloat16(at, isLittle),
  f32: (view, at, isLittle) => view.getFloat32(at, isLittle),
  f64: (view, at, isLittle) => view.getFloat64(at, isLittle),
}

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

/** The number that was meant by a 32-bit float: 0.4, not 0.4000000059604645. */
function shortest(float: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const candidate = Number(float.toPrecision(digits))
    if (Math.fround(candidate) === float) return candidate
  }
  return Number(float.toPrecision(9))
}

export class Cursor {
  /** The offset of the next byte. */
  at = 0
  readonly #bytes: Buffer
  readonly #view: DataView
  readonly #isLittle: boolean

  constructor(bytes: Buffer, order: ByteOrder = 'little') {
    this.#bytes = bytes
    this.#view = viewOf(bytes)
    this.#isLittle = order === 'little'
  }

  get left(): number {
    return this.#bytes.length - this.at
  }

  to(offset: number): this {
    if (!(offset >= 0 && offset <= this.#bytes.length)) throw new RangeError('The structure ends too early.')
    this.at = offset
    return this
  }

  /** A cursor never goes back by a length that the file gives, so a loop that reads always ends. */
  skip(length: number): this {
    return this.to(length >= 0 ? this.at + length : -1)
  }

  number(type: NumberType): number {
    const value = GETTERS[type](this.#view, this.at, this.#isLittle)
    this.at += BYTES_OF[type]
    return type === 'f32' ? shortest(value) : value
  }

  numbers(type: NumberType, count: number): number[] {
    const end = this.at + count * BYTES_OF[type]
    if (!(count >= 0 && end <= this.#bytes.length)) throw new RangeError('The structure ends too early.')
    return Array.from({ length: count }, () => this.number(type))
  }

  bytes(length: number): Buffer {
    const start = this.at
    return this.#bytes.subarray(start, this.skip(length).at)
  }

  /** A field of `length` bytes, in UTF-8 or Windows-1252, up to its first NUL. */
  text(length: number): string {
    const bytes = this.bytes(length)
    const end = bytes.indexOf(0)
    const text = bytes.subarray(0, end < 0 ? length : end)
    return (text.every((byte) => byte < 0x80) ? text.toString('latin1') : decodeText(text).text).trim()
  }

  /** Text that ends with a NUL. */
  terminated(): string {
    const end = this.#bytes.indexOf(0, this.at)
    return this.text(end < 0 ? -1 : end + 1 - this.at)
  }

  /** A field of `length` bytes in UTF-16, up to its first NUL. */
  utf16(length: number): string {
    // An odd number of bytes at an odd offset would corrupt Node's heap.
    const bytes = this.bytes(length).subarray(0, length - (length % 2))
    const text = (this.#isLittle ? bytes : Buffer.from(bytes).swap16()).toString('utf16le')
    return (text.split('\0', 1)[0] ?? '').trim()
  }
}
