// Unpacks the start of a bzip2 stream, which is one of NRRD's encodings. Each block is undone in the reverse of
// the order in which it was packed: Huffman codes, move to front, the Burrows-Wheeler transform, and runs of bytes.

import { damaged, MAX_PIECE_BYTES, type Source, tooBig } from '../source.ts'

const STREAM_HEADER_BITS = 32
const BLOCK_MARK = 0x3141_5926_5359
const MAX_BLOCK_BYTES = 900_000
const MAX_CODE_BITS = 20
const SYMBOLS_PER_TABLE = 50
// The symbols up to this one are the digits of a count of repeats.
const RUN_B = 1
// After this many equal bytes, the next is a count of further ones.
const RUN_START = 4
// bzip2 is several times slower than Deflate.
const MAX_PACKED_BYTES = 1024 * 1024

/** Takes the next `count` bits, the highest first. */
type Bits = (count: number) => number

/** The first `wanted` bytes, or all if there are fewer. */
export async function bunzipStart(packed: Source, wanted: number): Promise<Uint8Array> {
  if (wanted > MAX_PIECE_BYTES) throw tooBig()
  const bytes = await packed.readUpTo(0, MAX_PACKED_BYTES)
  let at = STREAM_HEADER_BITS
  const bits: Bits = (count) => {
    if (at + count > 8 * bytes.length) throw bytes.length < packed.size ? tooBig() : damaged()
    let value = 0
    for (const end = at + count; at < end; at++)
      value = 2 * value + (((bytes[at >> 3] ?? 0) >> (~at & 7)) & 1)
    return value
  }
  const out = new Uint8Array(wanted)
  let end = 0
  while (end < wanted && bits(48) === BLOCK_MARK) {
    packed.spend('unpacked', MAX_BLOCK_BYTES)
    // The checksum, and a flag that no version since 1999 sets.
    bits(33)
    const origin = bits(24)
    end = unsort(sortedBlock(bits), origin, out, end)
  }
  return out.subarray(0, end)
}

function toFront(list: number[], index: number): number {
  const [value] = list.splice(index, 1)
  if (value === undefined) throw damaged()
  list.unshift(value)
  return value
}

/** Reads the lengths of a canonical Huffman code, and returns a function that reads one of its symbols. */
function tableOf(bits: Bits, count: number): () => number {
  const byLength = Array.from({ length: MAX_CODE_BITS + 1 }, (): number[] => [])
  for (let [symbol, length] = [0, bits(5)]; symbol < count; symbol++) {
    while (bits(1)) length += bits(1) ? -1 : 1
    byLength[length]?.push(symbol)
  }
  return () => {
    for (let [length, code] = [1, 0]; length <= MAX_CODE_BITS; length++) {
      const symbols = byLength[length] ?? []
      code = 2 * code + bits(1)
      if (code < symbols.length) return symbols[code] ?? 0
      code -= symbols.length
    }
    throw damaged()
  }
}

function sortedBlock(bits: Bits): Uint8Array {
  const flagged = (): number[] => Array.from({ length: 16 }, (_, at) => at).filter(() => bits(1))
  const used = flagged().flatMap((high) => flagged().map((low) => 16 * high + low))
  const order = Array.from({ length: bits(3) }, (_, at) => at)
  const selectors = Array.from({ length: bits(15) }, () => {
    let index = 0
    while (bits(1)) index++
    return toFront(order, index)
  })
  const tables = order.map(() => tableOf(bits, used.length + 2))

  const block = new Uint8Array(MAX_BLOCK_BYTES)
  for (let [at, size, weight] = [0, 0, 1]; size <= MAX_BLOCK_BYTES; at++) {
    const symbol = tables[selectors[Math.floor(at / SYMBOLS_PER_TABLE)] ?? -1]?.()
    if (symbol === undefined) break
    if (symbol > used.length) return block.subarray(0, size)
    if (symbol > RUN_B) {
      block[size++] = toFront(used, symbol - 1)
      weight = 1
    } else {
      const repeats = weight << symbol
      block.fill(used[0] ?? 0, size, size + repeats)
      size += repeats
      weight *= 2
    }
  }
  throw damaged()
}

/** Writes the block's content from `start` on, and returns where it ends. */
function unsort(block: Uint8Array, origin: number, out: Uint8Array, start: number): number {
  const places = new Uint32Array(257)
  for (const byte of block) places[byte + 1] = (places[byte + 1] ?? 0) + 1
  for (let byte = 1; byte < 256; byte++) places[byte] = (places[byte] ?? 0) + (places[byte - 1] ?? 0)
  const next = new Uint32Array(block.length)
  block.forEach((byte, at) => {
    const place = places[byte] ?? 0
    next[place] = at
    places[byte] = place + 1
  })

  let [end, at, previous, run] = [start, origin, 0, 0]
  for (let left = block.length; left > 0 && end < out.length; left--) {
    at = next[at] ?? 0
    const byte = block[at] ?? 0
    if (run === RUN_START) {
      out.fill(previous, end, end + byte)
      end += byte
      run = 0
    } else {
      out[end++] = byte
      run = byte === previous ? run + 1 : 1
      previous = byte
    }
  }
  return end
}
