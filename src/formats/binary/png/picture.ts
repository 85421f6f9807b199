// Draws a PNG row by row while its pixels are unpacked, so that a large one takes no more memory than a small one.

import { inflateInto } from '../../bytes/unpack.ts'
import { Canvas, requireDrawable } from '../../pictures/canvas.ts'
import type { Picture } from '../../pictures/picture.ts'
import { damaged, type Source, Unreadable } from '../../source.ts'
import { rowReader } from '../tiff/samples.ts'
import { chunksOf, type Header, readHeader } from './chunks.ts'

const SAMPLES_BY_COLOUR_TYPE: Readonly<Record<number, number>> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 }
const [HAS_COLOUR, PALETTE, HAS_ALPHA] = [2, 3, 4]

/** The first pixel of a pass over the image, and the distances to its next ones. */
type Pass = readonly [left: number, top: number, across: number, down: number]

// biome-ignore format: a table
const INTERLACED: readonly Pass[] = [
  [0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2],
]

/** A browser shows any PNG, but one from a 16-bit detector comes out nearly black, so that is redrawn. */
export async function openPng(source: Source): Promise<Picture> {
  const header = await readHeader(source)
  const { width, height, bits } = header
  const picture = { width, height, bits, draw: (maxSide: number) => drawPng(source, header, maxSide) }
  return bits === 16 && isDrawable(header)
    ? { ...picture, stretched: true }
    : { ...picture, shownAs: 'image/png' }
}

const shapeOf = ({ width, height, colourType }: Header) =>
  ({ width, height, channels: colourType & HAS_COLOUR ? 3 : 1 }) as const

function isDrawable(header: Header): boolean {
  try {
    requireDrawable(shapeOf(header))
    return true
  } catch (error) {
    if (error instanceof Unreadable) return false
    throw error
  }
}

interface Palette {
  colours: Uint8Array
  opacities: Uint8Array
}

async function drawPng(source: Source, header: Header, maxSide: number): Promise<Canvas> {
  requireDrawable(shapeOf(header))
  const canvas = new Canvas(shapeOf(header), maxSide, header.bits === 16 ? undefined : [0, 255])
  const palette: Palette = { colours: new Uint8Array(), opacities: new Uint8Array() }
  const rows = paintRows(canvas, header, palette)
  let row = rows.next()
  let filled = 0

  async function* pixelChunks(): AsyncGenerator<Source> {
    for await (const { type, body } of chunksOf(source)) {
      if (type === 'PLTE') palette.colours = Uint8Array.from(await body.readUpTo(0, 3 * 256))
      if (type === 'tRNS') palette.opacities = Uint8Array.from(await body.readUpTo(0, 256))
      if (type === 'IDAT') yield body
    }
  }
  await inflateInto(pixelChunks(), 'zlib', (piece) => {
    for (let used = 0; used < piece.length && !row.done; ) {
      const part = piece.subarray(used, used + row.value.length - filled)
      row.value.set(part, filled)
      used += part.length
      filled = (filled + part.length) % row.value.length
      if (filled === 0) row = rows.next()
    }
    return !row.done
  })
  if (!row.done) throw damaged()
  return canvas
}

/** Yields a buffer for each row in turn, and paints the row once the caller has filled it. */
function* paintRows(canvas: Canvas, header: Header, palette: Palette): Generator<Uint8Array, void> {
  const { width, height, bits, colourType, isInterlaced } = header
  const stride = SAMPLES_BY_COLOUR_TYPE[colourType]
  if (!stride || ![1, 2, 4, 8, 16].includes(bits)) throw damaged()
  for (const [left, top, across, down] of isInterlaced ? INTERLACED : [[0, 0, 1, 1] as const]) {
    const rowBytes = Math.ceil((Math.ceil((width - left) / across) * stride * bits) / 8)
    if (rowBytes <= 0) continue
    const readRow = rowReader({ bits, format: 1, predictor: 1, bigEndian: true, stride }, rowBytes)
    // A row starts with the number of its filter.
    let [row, above] = [new Uint8Array(1 + rowBytes), new Uint8Array(1 + rowBytes)]
    for (let y = top; y < height; y += down, [row, above] = [above, row]) {
      yield row
      unfilter(row[0] ?? 0, row.subarray(1), above.subarray(1), Math.ceil((stride * bits) / 8))
      const samples = readRow(row.subarray(1))
      for (let channel = 0; channel < shapeOf(header).channels; channel++) {
        const valueAt = channelOf(samples, channel, stride, header, palette)
        // The canvas leaves out what is not a number, which here are the pixels of other passes.
        canvas.add(
          left,
          y,
          channel,
          width - left,
          across === 1 ? valueAt : (x) => (x % across ? Number.NaN : valueAt(x / across)),
        )
      }
    }
  }
}

const onWhite = (value: number, opacity: number): number => 255 - ((255 - value) * opacity) / 255

function channelOf(
  samples: ArrayLike<number>,
  channel: number,
  stride: number,
  { bits, colourType }: Header,
  { colours, opacities }: Palette,
): (x: number) => number {
  if (colourType === PALETTE)
    return (x) => onWhite(colours[3 * (samples[x] ?? 0) + channel] ?? 0, opacities[samples[x] ?? 0] ?? 255)
  if (colourType & HAS_ALPHA && bits === 8)
    return (x) => onWhite(samples[x * stride + channel] ?? 0, samples[(x + 1) * stride - 1] ?? 0)
  const gain = bits < 8 ? 255 / (2 ** bits - 1) : 1
  return (x) => gain * (samples[x * stride + channel] ?? 0)
}

function paeth(left: number, up: number, corner: number): number {
  const toLeft = Math.abs(up - corner)
  const toUp = Math.abs(left - corner)
  const toCorner = Math.abs(left + up - 2 * corner)
  if (toLeft <= toUp && toLeft <= toCorner) return left
  return toUp <= toCorner ? up : corner
}

const FILTERS: readonly (typeof paeth)[] = [
  () => 0,
  (left) => left,
  (_, up) => up,
  (left, up) => (left + up) >> 1,
  paeth,
]

function unfilter(filter: number, row: Uint8Array, above: Uint8Array, pixelBytes: number): void {
  const predict = FILTERS[filter]
  if (!predict) throw damaged()
  if (filter === 0) return
  for (let at = 0; at < pixelBytes; at++) row[at] = (row[at] ?? 0) + predict(0, above[at] ?? 0, 0)
  for (let at = pixelBytes; at < row.length; at++) {
    row[at] = (row[at] ?? 0) + predict(row[at - pixelBytes] ?? 0, above[at] ?? 0, above[at - pixelBytes] ?? 0)
  }
}
