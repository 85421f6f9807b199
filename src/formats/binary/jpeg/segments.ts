// A JPEG is a series of segments, each with a marker and a length. The coded pixels follow the header of each
// scan, and end at the next marker.

import { Cursor } from '../../bytes/cursor.ts'
import { damaged, type Source } from '../../source.ts'

// biome-ignore format: a table
export const MARKER = {
  baseline: 0xc0, extended: 0xc1, progressive: 0xc2, huffman: 0xc4, arithmetic: 0xcc, firstRestart: 0xd0,
  lastRestart: 0xd7, start: 0xd8, end: 0xd9, scan: 0xda, quantisation: 0xdb, restartInterval: 0xdd,
  firstApplication: 0xe0, adobe: 0xee, lastApplication: 0xef, comment: 0xfe,
} as const

const SEARCH_BYTES = 4096

export interface Segment {
  readonly marker: number
  readonly body: Source
  /** The offset of what follows it. */
  readonly end: number
}

export const isFrame = (marker: number): boolean =>
  marker >> 4 === 0xc && marker !== MARKER.huffman && marker !== MARKER.arithmetic

/** The segments up to the end of the image. Whatever lies between them is passed over. */
export async function* segmentsOf(source: Source): AsyncGenerator<Segment> {
  for (let at = 0; at + 4 <= source.size; ) {
    const bytes = await source.readUpTo(at, SEARCH_BYTES)
    const found = markerIn(bytes)
    if (found < 0) {
      at += bytes.length - 1
      continue
    }
    const marker = bytes.readUInt8(found + 1)
    if (marker === MARKER.end) return
    at += found + 2
    const length = (await source.read(at, 2)).readUInt16BE()
    yield { marker, body: source.slice(at + 2, length - 2), end: at + length }
    at += length
  }
}

function markerIn(bytes: Buffer): number {
  for (let at = bytes.indexOf(0xff); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
    const next = bytes[at + 1] ?? 0
    const hasNoBody = next >= MARKER.firstRestart && next <= MARKER.start
    if (next >= MARKER.baseline && next < 0xff && !hasNoBody) return at
  }
  return -1
}

export const cursorOf = async ({ body }: Segment): Promise<Cursor> =>
  new Cursor(await body.read(0, body.size), 'big')

export interface Sampling {
  readonly id: number
  /** Its blocks in one unit of the scan, across and down. */
  readonly across: number
  readonly down: number
  /** The number of its table for quantisation. */
  readonly table: number
}

export interface Frame {
  readonly marker: number
  readonly bits: number
  readonly width: number
  readonly height: number
  readonly components: readonly Sampling[]
}

export async function readFrame(segment: Segment): Promise<Frame> {
  const cursor = await cursorOf(segment)
  const [bits, height, width] = [cursor.number('u8'), cursor.number('u16'), cursor.number('u16')]
  const components = Array.from({ length: cursor.number('u8') }, () => {
    const [id = 0, blocks = 0, table = 0] = cursor.bytes(3)
    return { id, across: blocks >> 4, down: blocks & 15, table }
  })
  if (components.length === 0) throw damaged()
  return { marker: segment.marker, bits, width, height, components }
}
