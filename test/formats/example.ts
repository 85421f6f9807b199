// Small files of each format, which the tests build themselves, and what Matisse must make of them.

import { inflateSync } from 'node:zlib'
import { formatOf } from '../../src/formats/read-file.ts'
import { SETTINGS_BUDGET, Source, VIEW_BUDGET } from '../../src/formats/source.ts'

export interface Example {
  /** Completes "reads …", as in "a Zeiss TIFF". */
  name: string
  /** The format's name. */
  format: string
  bytes: Buffer
  /** Queries that must find the file, and near misses that must not. */
  foundBy: string[]
  notBy?: string[]
  /** Without this, the file must be read without a warning. */
  warns?: RegExp
  /** Its pixels are those of `ramp`, as they are to be shown, unless `isRamp` is false. */
  picture?: { width: number; height: number; isRamp?: boolean }
  curve?: { points: number; first: [x: number, y: number]; last: [x: number, y: number]; xLabel?: string }
}

const TYPES = {
  u8: 'Uint8',
  i8: 'Int8',
  u16: 'Uint16',
  i16: 'Int16',
  u32: 'Uint32',
  i32: 'Int32',
  u64: 'BigUint64',
  i64: 'BigInt64',
  f32: 'Float32',
  f64: 'Float64',
}

const writersFor = (isLittle: boolean) =>
  Object.fromEntries(
    Object.entries(TYPES).map(([type, name]) => {
      const size = Number(type.slice(1)) / 8
      const write = (...values) => {
        const view = new DataView(new ArrayBuffer(size * values.length))
        for (const [at, value] of values.entries()) {
          view[`set${name}`](at * size, name.startsWith('Big') ? BigInt(value) : value, isLittle)
        }
        return Buffer.from(view.buffer)
      }
      return [type, write]
    }),
  )

/** `little.u16(1, 2)` is the four bytes of those two numbers. */
export const little = writersFor(true)
export const big = writersFor(false)

/** Joins buffers, strings (in Latin-1) and lists of them. */
export const joined = (...parts) =>
  Buffer.concat(
    parts.flat(Infinity).map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)),
  )

/** A field of fixed length, filled up with NULs. */
export const padded = (part, length: number) => Buffer.concat([joined(part)], length)

/** A header of `length` zeros, with each part at its offset. */
export function laidOut(length: number, parts: Record<number, unknown>) {
  const bytes = Buffer.alloc(length)
  for (const [offset, part] of Object.entries(parts)) joined(part).copy(bytes, Number(offset))
  return bytes
}

/**
 * The samples of a picture that gets brighter to the right, and faster downwards, row by row from the top. Give
 * samples of more than a byte a `gain` such as 37, so that the wrong byte order would show.
 */
export const ramp = (width: number, height: number, gain = 1) =>
  Array.from({ length: width * height }, (_, at) => gain * (2 * (at % width) + 5 * Math.floor(at / width)))

export function pixelsOf(png: Uint8Array) {
  const bytes = Buffer.from(png)
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)]
  const rows = inflateSync(bytes.subarray(41, -16))
  return { width, height, samples: rows.filter((_, at) => at % (rows.length / height) > 0) }
}

/** How far the pixel that is most unlike the ramp is from it, where 1 is from black to white. */
export function distanceFromRamp(png: Uint8Array) {
  const { width, height, samples } = pixelsOf(png)
  const greys = samples.filter((_, at) => at % (samples.length / (width * height)) === 0)
  const expected = ramp(width, height)
  const [black, white] = [greys[0], greys.at(-1)]
  if (white <= black) return 1
  return expected.reduce(
    (most, value, at) =>
      Math.max(most, Math.abs((greys[at] - black) / (white - black) - value / expected.at(-1))),
    0,
  )
}

export const sourceOf = (bytes: Uint8Array, budget = SETTINGS_BUDGET) =>
  Source.open(
    bytes.length,
    async (offset, length) => Uint8Array.from(bytes.subarray(offset, offset + length)),
    budget,
  )

export async function viewOf(bytes: Uint8Array) {
  const source = sourceOf(bytes, VIEW_BUDGET)
  return (await formatOf(source))?.view?.(source)
}
