// Draws a TIFF one strip or tile at a time. Existing libraries hold the whole image in memory, or unpack
// without a limit.

import { Canvas, MAX_PICTURE_SAMPLES, MAX_PICTURE_SIDE } from '../../pictures/canvas.ts'
import type { Picture } from '../../pictures/picture.ts'
import { damaged, MAX_PIECE_BYTES, type Source, tooBig, unsupported } from '../../source.ts'
import { inflate, type Unpack, unpackBits, unpackLzw } from '../unpack.ts'
import { rowReader } from './samples.ts'
import { readDirectory, type TagName } from './tags.ts'

const MAX_PACKED_BYTES = 400_000_000
const MAX_SAMPLES_PER_PIXEL = 32
const MIN_TILE_WIDTH = 16

const UNCOMPRESSED = 1
const UNPACKERS: Readonly<Record<number, Unpack>> = {
  5: unpackLzw,
  8: inflate,
  32773: unpackBits,
  32946: inflate,
}
const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE] = [0, 1, 2, 3]

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0)

export async function openTiff(source: Source): Promise<Picture> {
  const { tags, bigEndian, hasMore } = await readDirectory(source)
  const tag = (name: TagName, otherwise = 1): number => tags[name]?.[0] ?? otherwise
  const [width, height, bits] = [tag('width', 0), tag('height', 0), tag('bits')]
  const photometric = tag('photometric', BLACK_IS_ZERO)
  const unpack = UNPACKERS[tag('compression')]
  if (!unpack && tag('compression') !== UNCOMPRESSED) throw unsupported('compression')
  if (photometric > PALETTE) throw unsupported('colour model')

  // A block is a tile, or a strip, which is a tile as wide as the image.
  const blockWidth = tag('tileWidth', width)
  const blockHeight = tag('tileHeight', Math.min(height, tag('rowsPerStrip', height) || height))
  const offsets = tags.tileOffsets ?? tags.stripOffsets ?? []
  const sizes = tags.tileSizes ?? tags.stripSizes ?? []
  const across = Math.ceil(width / blockWidth)
  const blocksPerPlane = across * Math.ceil(height / blockHeight)
  // Of the samples of a pixel, those for transparency or for further channels are passed over.
  const shown = photometric === RGB ? 3 : 1
  const [planes, stride] = tag('planar') === 2 ? [shown, 1] : [1, tag('samplesPerPixel')]
  const rowBytes = Math.ceil((blockWidth * stride * bits) / 8)
  const palette = photometric === PALETTE ? (tags.palette ?? []) : undefined
  const isWhole = rowBytes > 0 && blocksPerPlane > 0 && offsets.length >= planes * blocksPerPlane
  if (blockWidth < Math.min(width, MIN_TILE_WIDTH)) throw damaged()
  if (!isWhole || planes * stride < shown || (palette && palette.length !== 3 * 2 ** bits)) throw damaged()
  if (
    Math.max(width, height, blockWidth) > MAX_PICTURE_SIDE ||
    stride > MAX_SAMPLES_PER_PIXEL ||
    planes * blocksPerPlane * blockWidth * blockHeight * stride > MAX_PICTURE_SAMPLES ||
    (unpack && (rowBytes * blockHeight > MAX_PIECE_BYTES || sum(sizes) > MAX_PACKED_BYTES))
  ) {
    throw tooBig()
  }
  const encoding = {
    bits,
    format: tag('sampleFormat'),
    predictor: unpack ? tag('predictor') : 1,
    bigEndian,
    stride,
  }
  const readRow = rowReader(encoding, rowBytes)
  const white = palette ? 65_535 : photometric === RGB && bits === 8 ? 255 : undefined
  const sign = photometric === WHITE_IS_ZERO ? -1 : 1

  async function drawBlock(canvas: Canvas, block: number): Promise<void> {
    const plane = Math.floor(block / blocksPerPlane)
    const left = (block % across) * blockWidth
    const top = Math.floor((block % blocksPerPlane) / across) * blockHeight
    const [columns, rows] = [Math.min(blockWidth, width - left), Math.min(blockHeight, height - top)]
    const offset = offsets[block] ?? 0
    const unpacked = unpack?.(await source.read(offset, sizes[block] ?? 0), rowBytes * blockHeight)
    if (unpacked && unpacked.length < rows * rowBytes) throw damaged()
    for (let y = 0; y < rows; y++) {
      const start = y * rowBytes
      const row = readRow(
        unpacked?.subarray(start, start + rowBytes) ?? (await source.read(offset + start, rowBytes)),
      )
      for (let channel = 0; channel < (palette ? 3 : shown / planes); channel++) {
        const colours = channel * 2 ** bits
        const valueAt = palette
          ? (x: number): number => palette[colours + (row[x * stride] ?? 0)] ?? 0
          : (x: number): number => sign * (row[x * stride + channel] ?? 0)
        canvas.add(left, top + y, plane + channel, columns, valueAt)
      }
    }
  }

  async function draw(maxSide: number): Promise<Canvas> {
    const shape = { width, height, channels: palette ? 3 : shown } as const
    const canvas = new Canvas(shape, maxSide, white === undefined ? undefined : [0, white])
    for (let block = 0; block < planes * blocksPerPlane; block++) await drawBlock(canvas, block)
    return canvas
  }

  return { width, height, bits, stretched: white === undefined, hasMore, draw }
}
