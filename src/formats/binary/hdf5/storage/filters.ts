// The filters that a chunk goes through before it is stored: compression, shuffling and a checksum.

import { Cursor } from '../../../bytes/cursor.ts'
import { inflate } from '../../../bytes/unpack.ts'
import { damaged, unsupported } from '../../../source.ts'
import type { Structure } from './file.ts'

const MAX_FILTERS = 8
const FIRST_NAMED_ID = 256
const CHECKSUM_BYTES = 4
const BITSHUFFLE_WITH_LZ4 = 2

export interface Filter {
  readonly id: number
  readonly parameters: readonly number[]
}

export function readFilters(pipeline: Structure): Filter[] {
  const [isOld, count] = [pipeline.uint(1) === 1, pipeline.uint(1)]
  if (count > MAX_FILTERS) throw damaged()
  pipeline.skip(isOld ? 6 : 0)
  return Array.from({ length: count }, () => {
    const id = pipeline.uint(2)
    const nameBytes = isOld || id >= FIRST_NAMED_ID ? pipeline.uint(2) : 0
    const length = pipeline.skip(2).uint(2)
    const parameters = pipeline.skip(nameBytes).numbers('u32', length)
    pipeline.skip(isOld ? 4 * (length % 2) : 0)
    return { id, parameters }
  })
}

/** `size` is that of the chunk when all filters are undone. */
type Undo = (bytes: Uint8Array, size: number, parameters: readonly number[]) => Uint8Array

const UNDO: Readonly<Record<number, Undo>> = {
  1: inflate,
  2: unshuffle,
  3: (bytes) => bytes.subarray(0, -CHECKSUM_BYTES),
  32000: unpackLzf,
  32004: unpackLz4Blocks,
  32008: unshuffleBits,
}
const OTHERS: Readonly<Record<number, string>> = { 4: 'SZIP', 305: 'LZO', 32001: 'Blosc', 32015: 'Zstandard' }

/** Whether this is one of the LZ4 filters, with which Dectris detectors write their frames. */
export const isOfDetector = ({ id }: Filter): boolean => id === 32004 || id === 32008

export function undoFilter({ id, parameters }: Filter, bytes: Uint8Array, size: number): Uint8Array {
  const undo = UNDO[id]
  if (!undo) throw unsupported(`${OTHERS[id] ?? 'kind of'} compression`)
  return undo(bytes, size, parameters)
}

/** Shuffling stores the first bytes of all elements, then the second bytes, and so on. */
function unshuffle(bytes: Uint8Array, _: number, [width = 1]: readonly number[]): Uint8Array {
  if (width < 2 || width > bytes.length) return bytes
  const [out, count] = [new Uint8Array(bytes), Math.floor(bytes.length / width)]
  for (let byte = 0; byte < width; byte++) {
    for (let at = 0; at < count; at++) out[at * width + byte] = bytes[byte * count + at] ?? 0
  }
  return out
}

/** Repeats earlier output, which may overlap with what it makes. Returns the new end. */
function repeat(out: Uint8Array, end: number, distance: number, length: number): number {
  if (distance < 1 || distance > end || end + length > out.length) throw damaged()
  for (let at = end; at < end + length; at++) out[at] = out[at - distance] ?? 0
  return end + length
}

function unpackLzf(packed: Uint8Array, size: number): Uint8Array {
  const out = new Uint8Array(size + CHECKSUM_BYTES)
  let [at, end] = [0, 0]
  const next = (): number => packed[at++] ?? 0
  while (at < packed.length) {
    const control = next()
    if (control < 32) {
      out.set(packed.subarray(at, at + control + 1), end)
      at += control + 1
      end += control + 1
    } else {
      const length = 2 + (control >> 5) + (control >> 5 === 7 ? next() : 0)
      end = repeat(out, end, ((control & 31) << 8) + next() + 1, length)
    }
  }
  return out.subarray(0, end)
}

function unpackLz4(packed: Uint8Array, out: Uint8Array): void {
  let [at, end] = [0, 0]
  const next = (): number => packed[at++] ?? 0
  const extended = (nibble: number): number => {
    let length = nibble
    for (let more = nibble === 15 ? 255 : 0; more === 255; length += more) more = next()
    return length
  }
  while (at < packed.length) {
    const token = next()
    const literals = extended(token >> 4)
    if (at + literals > packed.length) throw damaged()
    for (const stop = at + literals; at < stop; ) out[end++] = next()
    if (at < packed.length) end = repeat(out, end, next() + 256 * next(), 4 + extended(token & 15))
  }
  if (end !== out.length) throw damaged()
}

/** Both filters that use LZ4 begin with the size of the whole and that of a block. */
function openBlocks(packed: Uint8Array): [blocks: Cursor, blockBytes: number] {
  const blocks = new Cursor(Buffer.from(packed.buffer, packed.byteOffset, packed.length), 'big')
  const blockBytes = blocks.skip(8).number('u32')
  if (blockBytes === 0) throw damaged()
  return [blocks, blockBytes]
}

function unpackLz4Blocks(packed: Uint8Array, size: number): Uint8Array {
  const [[blocks, blockBytes], out] = [openBlocks(packed), new Uint8Array(size)]
  for (let end = 0; end < size; end += blockBytes) {
    const [block, part] = [blocks.bytes(blocks.number('u32')), out.subarray(end, end + blockBytes)]
    if (block.length === part.length) part.set(block)
    else unpackLz4(block, part)
  }
  return out
}

/** Bitshuffle, which Dectris detectors use, stores the lowest bits of a block's elements first, and so on. */
function unshuffleBits(packed: Uint8Array, size: number, parameters: readonly number[]): Uint8Array {
  const [, , width = 0, , compression] = parameters
  if (compression !== BITSHUFFLE_WITH_LZ4) throw unsupported('kind of bitshuffle compression')
  const [[blocks, blockBytes], out] = [openBlocks(packed), new Uint8Array(size)]
  if (blockBytes % (8 * width) !== 0) throw damaged()
  // The last elements, if fewer than eight, are stored as they are.
  const shuffledBytes = size - (size % (8 * width))
  for (let start = 0; start < shuffledBytes; start += blockBytes) {
    const planes = new Uint8Array(Math.min(blockBytes, shuffledBytes - start))
    unpackLz4(blocks.bytes(blocks.number('u32')), planes)
    const planeBytes = planes.length / (8 * width)
    for (let at = 0; at < planes.length; at++) {
      const plane = Math.floor(at / planeBytes)
      let to = start + 8 * (at % planeBytes) * width + (plane >> 3)
      for (let bits = planes[at] ?? 0; bits > 0; bits >>= 1, to += width) {
        out[to] = (out[to] ?? 0) | ((bits & 1) << (plane & 7))
      }
    }
  }
  out.set(blocks.bytes(size - shuffledBytes), shuffledBytes)
  return out
}
