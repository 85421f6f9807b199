import type { Format } from '../format.ts'
import { Canvas } from '../pictures/canvas.ts'
import type { Picture } from '../pictures/picture.ts'
import { PNG_SIGNATURE } from '../pictures/write-png.ts'
import { damaged, MAX_PIECE_BYTES, type Source, unsupported } from '../source.ts'
import { inflate } from './unpack.ts'

const SAMPLES_BY_COLOUR_TYPE: Readonly<Record<number, number>> = { 0: 1, 2: 3, 4: 2, 6: 4 }
const MAX_SIDE = 65_536

export const png: Format = {
  name: 'PNG',
  recognise: (head) => PNG_SIGNATURE.equals(head.subarray(0, 8)),
  async read(source, found) {
    const { width, height } = await openPng(source)
    found.add('ImageWidth', width)
    found.add('ImageHeight', height)
  },
  view: openPng,
}

/** A browser shows any PNG, but one from a 16-bit detector comes out nearly black, so that is redrawn. */
async function openPng(source: Source): Promise<Picture> {
  const header = await source.read(16, 13)
  const pixels = { width: header.readUInt32BE(0), height: header.readUInt32BE(4), bits: header.readUInt8(8) }
  const { width, height, bits } = pixels
  if (width * height === 0) throw damaged()
  const samples = SAMPLES_BY_COLOUR_TYPE[header.readUInt8(9)]
  const isInterlaced = header.readUInt8(12) !== 0
  const asItIs = {
    ...pixels,
    shownAs: 'image/png',
    draw: () => Promise.reject(unsupported('layout')),
  } as const
  if (bits !== 16 || !samples || isInterlaced) return asItIs
  const pixelBytes = 2 * samples
  const rowBytes = 1 + width * pixelBytes
  if (Math.max(source.size, height * rowBytes) > MAX_PIECE_BYTES || Math.max(width, height) > MAX_SIDE) {
    return asItIs
  }

  async function draw(maxSide: number): Promise<Canvas> {
    const rows = inflate(imageData(Buffer.from(await source.read(0, source.size))), height * rowBytes)
    if (rows.length < height * rowBytes) throw damaged()
    const channels = pixelBytes < 6 ? 1 : 3
    const canvas = new Canvas({ width, height, channels }, maxSide)
    let above: Uint8Array = new Uint8Array(rowBytes)
    for (let y = 0; y < height; y++) {
      const row = rows.subarray(y * rowBytes + 1, (y + 1) * rowBytes)
      unfilter(rows[y * rowBytes] ?? 0, row, above, pixelBytes)
      const view = new DataView(row.buffer, row.byteOffset, row.length)
      for (let channel = 0; channel < channels; channel++) {
        canvas.add(0, y, channel, width, (x) => view.getUint16(x * pixelBytes + 2 * channel))
      }
      above = row
    }
    return canvas
  }

  return { ...pixels, stretched: true, draw }
}

/** Joins the IDAT chunks in place, which spares a copy of the file. */
function imageData(file: Buffer): Buffer {
  let end = 0
  for (let at = PNG_SIGNATURE.length; at + 12 <= file.length; ) {
    const length = file.readUInt32BE(at)
    if (file.toString('latin1', at + 4, at + 8) === 'IDAT')
      end += file.copy(file, end, at + 8, at + 8 + length)
    at += length + 12
  }
  return file.subarray(0, end)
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
  for (let at = 0; at < row.length; at++) {
    row[at] = (row[at] ?? 0) + predict(row[at - pixelBytes] ?? 0, above[at] ?? 0, above[at - pixelBytes] ?? 0)
  }
}
