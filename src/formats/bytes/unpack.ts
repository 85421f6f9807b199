// Decompresses data in the Deflate, PackBits and LZW formats.

import { createGunzip, createInflate, createInflateRaw, inflateSync } from 'node:zlib'
import { damaged, MAX_PIECE_BYTES, type Source, tooBig } from '../source.ts'

/** Gives at most `size` bytes, however many the input would make. */
export type Unpack = (packed: Uint8Array, size: number) => Uint8Array

export const inflate: Unpack = (packed, size) => {
  try {
    // One chunk for all of it spares a second copy.
    return inflateSync(packed, { maxOutputLength: size + 64, chunkSize: size + 64 })
  } catch {
    throw damaged()
  }
}

const INFLATERS = { raw: createInflateRaw, zlib: createInflate, gzip: createGunzip }
const PIECE_BYTES = 64 * 1024
// Deflate makes nothing much larger. A stream of empty blocks would cost time, and nothing from the budget.
const MAX_GROWTH = 1.1

type Wrapper = keyof typeof INFLATERS

/**
 * Unpacks the Deflate stream that is spread over `parts`, and hands it to `take` in pieces for as long as that
 * returns true. A stream that is cut short ends without an error.
 */
export async function inflateInto(
  parts: AsyncIterable<Source> | Iterable<Source>,
  wrapper: Wrapper,
  take: (piece: Buffer) => boolean,
): Promise<void> {
  const stream = INFLATERS[wrapper]({ chunkSize: PIECE_BYTES })
  const { promise: ending, resolve: end, reject: fail } = Promise.withResolvers<true>()
  let [part, packedBytes, unpackedBytes]: [Source | undefined, number, number] = [undefined, 0, 0]
  // The stream may fail while nothing waits for it.
  ending.catch(() => undefined)
  stream.on('error', () => fail(damaged())).on('end', () => end(true))
  stream.on('data', (piece: Buffer) => {
    try {
      unpackedBytes += piece.length
      part?.spend('unpacked', piece.length)
      if (take(piece)) return
      end(true)
    } catch (error) {
      fail(error)
    }
    stream.destroy()
  })
  try {
    for await (part of parts) {
      for (let at = 0; at < part.size; at += PIECE_BYTES) {
        const piece = await part.readUpTo(at, PIECE_BYTES)
        const written = new Promise<false>((done) => stream.write(piece, () => done(false)))
        if (await Promise.race([ending, written])) return
        packedBytes += piece.length
        if (packedBytes > MAX_GROWTH * unpackedBytes + 2 * PIECE_BYTES) throw damaged()
      }
    }
    await Promise.race([ending, new Promise<void>((done) => stream.flush(done))])
  } finally {
    stream.destroy()
  }
}

/** The first `wanted` bytes of the Deflate stream that `packed` starts with, or all of them if it has fewer. */
export async function inflateStart(packed: Source, wrapper: Wrapper, wanted: number): Promise<Buffer> {
  if (wanted > MAX_PIECE_BYTES) throw tooBig()
  const pieces: Buffer[] = []
  let size = 0
  await inflateInto([packed], wrapper, (piece) => {
    pieces.push(piece)
    size += piece.length
    return size < wanted
  })
  return Buffer.concat(pieces, Math.min(size, wanted))
}

export const unpackBits: Unpack = (packed, size) => {
  const out = new Uint8Array(size)
  let end = 0
  for (let at = 0; at < packed.length && end < size; ) {
    const control = packed[at++] ?? 0
    if (control === 128) continue
    const length = Math.min(control < 128 ? control + 1 : 257 - control, size - end)
    if (control < 128) out.set(packed.subarray(at, at + length), end)
    else out.fill(packed[at] ?? 0, end, end + length)
    at += control < 128 ? length : 1
    end += length
  }
  return out.subarray(0, end)
}

const CLEAR = 256
const END = 257
const MAX_CODES = 4096
// Where in the output each code's string begins. It ends one byte into the string of the next code.
const starts = new Uint32Array(MAX_CODES + 1)

export const unpackLzw: Unpack = (packed, size) => {
  const out = new Uint8Array(size)
  let [end, bit, next] = [0, 0, END]
  while (end < size) {
    // TIFF widens its codes one code early.
    const width = Math.min(12, 32 - Math.clz32(next + 1))
    if (bit + width > 8 * packed.length) break
    const at = bit >> 3
    const window = ((packed[at] ?? 0) << 16) | ((packed[at + 1] ?? 0) << 8) | (packed[at + 2] ?? 0)
    const code = (window >> (24 - width - (bit & 7))) & ((1 << width) - 1)
    bit += width
    if (code === END) break
    if (code > next) throw damaged()
    if (code === CLEAR) {
      next = END
      continue
    }
    if (next < MAX_CODES) starts[++next] = end
    if (code < CLEAR) out[end++] = code
    else {
      const last = starts[code + 1] ?? 0
      for (let from = starts[code] ?? 0; from <= last && end < size; from++) out[end++] = out[from] ?? 0
    }
  }
  return out.subarray(0, end)
}
