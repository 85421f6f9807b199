// Decompresses data in the Deflate, PackBits and LZW formats.

import { inflateSync } from 'node:zlib'
import { Gunzip, Inflate, Unzlib } from 'fflate'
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

const INFLATERS = { raw: Inflate, zlib: Unzlib, gzip: Gunzip }
// Deflate packs at most about a thousand bytes into one, so a piece overshoots by 4 MB at worst.
const PACKED_PIECE_BYTES = 4096

/**
 * The first `wanted` bytes of the Deflate stream that `packed` starts with, or all of them if it has fewer. It
 * reads and unpacks little more than that, and takes it from the budget.
 */
export async function inflateStart(
  packed: Source,
  wrapper: keyof typeof INFLATERS,
  wanted: number,
): Promise<Buffer> {
  if (wanted > MAX_PIECE_BYTES) throw tooBig()
  const pieces: Uint8Array[] = []
  let size = 0
  const inflater = new INFLATERS[wrapper]((piece) => {
    pieces.push(piece)
    size += piece.length
  })
  for (let at = 0; at < packed.size && size < wanted; at += PACKED_PIECE_BYTES) {
    const [piece, before] = [await packed.readUpTo(at, PACKED_PIECE_BYTES), size]
    try {
      inflater.push(piece)
    } catch {
      throw damaged()
    }
    packed.spend('unpacked', size - before)
  }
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
