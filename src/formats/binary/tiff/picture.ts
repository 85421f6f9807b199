// Draws the main image of a TIFF one strip or tile at a time.

import { inflate, type Unpack, unpackBits, unpackLzw } from '../../bytes/unpack.ts'
import { Canvas, type Levels, MAX_PICTURE_SAMPLES, MAX_PICTURE_SIDE } from '../../pictures/canvas.ts'
import type { Picture } from '../../pictures/picture.ts'
import { damaged, MAX_PIECE_BYTES, type Source, tooBig, unsupported } from '../../source.ts'
import { blockSideFor, JpegDecoder, scaled } from '../jpeg/decode.ts'
import type { Directory } from './directory.ts'
import { readPages } from './pages.ts'
import { rowReader } from './samples.ts'
import { TAG } from './tags.ts'
import { isJpkBottomUp } from './vendors/probes.ts'

const MAX_PACKED_BYTES = 400_000_000
const MAX_SAMPLES_PER_PIXEL = 32
const MIN_TILE_WIDTH = 16
// Of 255.
const DIM_LEVEL = 64

const [UNCOMPRESSED, JPEG] = [1, 7]
const UNPACKERS: Readonly<Record<number, Unpack>> = {
  5: unpackLzw,
  8: inflate,
  32773: unpackBits,
  32946: inflate,
}
const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, YCBCR] = [0, 1, 2, 3, 6]
const SEPARATE_PLANES = 2
const BOTTOM_LEFT = 4

/** A tile, or a strip, which is a tile as wide as the image. */
interface Block {
  readonly plane: number
  readonly left: number
  readonly top: number
  readonly columns: number
  readonly rows: number
  readonly offset: number
  readonly size: number
}

interface Layout {
  readonly width: number
  readonly height: number
  readonly bits: number
  readonly photometric: number
  /** The samples of a pixel that are drawn. Those for transparency or for further channels are passed over. */
  readonly shown: 1 | 3
  /** The samples of a pixel that lie together in a block. */
  readonly stride: number
  readonly blockWidth: number
  readonly blockHeight: number
  readonly blocks: readonly Block[]
}

export async function openTiff(source: Source): Promise<Picture> {
  const { main, other, hasMore } = await readPages(source)
  const compression = (await main.number(TAG.Compression)) ?? UNCOMPRESSED
  const unpack = UNPACKERS[compression]
  if (!unpack && compression !== UNCOMPRESSED && compression !== JPEG) throw unsupported('compression')
  const layout = await readLayout(main, compression === JPEG)
  const { width, height, bits } = layout
  const isBottomUp = (await main.number(TAG.Orientation)) === BOTTOM_LEFT || (await isJpkBottomUp(other))
  const drawing =
    compression === JPEG ? jpegDrawing(main, layout) : await plainDrawing(main, layout, isBottomUp, unpack)
  return { width, height, bits, hasMore, ...drawing }
}

async function readLayout(page: Directory, isJpeg: boolean): Promise<Layout> {
  const tag = async (name: keyof typeof TAG, otherwise = 1): Promise<number> =>
    (await page.number(TAG[name])) || otherwise
  const [width, height, samples] = [
    await tag('ImageWidth', 0),
    await tag('ImageLength', 0),
    await tag('SamplesPerPixel'),
  ]
  const photometric = (await page.number(TAG.PhotometricInterpretation)) ?? BLACK_IS_ZERO
  if (photometric > PALETTE && !(isJpeg && photometric === YCBCR)) throw unsupported('colour model')
  const blockWidth = await tag('TileWidth', width)
  const blockHeight = await tag('TileLength', Math.min(height, await tag('RowsPerStrip', height)))
  const isTiled = page.has(TAG.TileOffsets)
  const offsets = await page.numbers(isTiled ? TAG.TileOffsets : TAG.StripOffsets)
  const sizes = await page.numbers(isTiled ? TAG.TileByteCounts : TAG.StripByteCounts)
  // Confocal microscopes call an image with two channels RGB.
  const shown = (photometric === RGB || photometric === YCBCR) && samples >= 3 ? 3 : 1
  const [planes, stride] = (await tag('PlanarConfiguration')) === SEPARATE_PLANES ? [shown, 1] : [1, samples]

  const across = Math.ceil(width / blockWidth)
  const perPlane = across * Math.ceil(height / blockHeight)
  const areWhole = [width, height, blockWidth, blockHeight, stride].every((n) => Number.isInteger(n) && n > 0)
  if (!areWhole || offsets.length < planes * perPlane || blockWidth < Math.min(width, MIN_TILE_WIDTH))
    throw damaged()
  if (
    Math.max(width, height, blockWidth) > MAX_PICTURE_SIDE ||
    stride > MAX_SAMPLES_PER_PIXEL ||
    planes * perPlane * blockWidth * blockHeight * stride > MAX_PICTURE_SAMPLES
  ) {
    throw tooBig()
  }
  const blocks = offsets.slice(0, planes * perPlane).map((offset, index): Block => {
    const [left, top] = [(index % across) * blockWidth, Math.floor((index % perPlane) / across) * blockHeight]
    const [columns, rows] = [Math.min(blockWidth, width - left), Math.min(blockHeight, height - top)]
    return { plane: Math.floor(index / perPlane), left, top, columns, rows, offset, size: sizes[index] ?? 0 }
  })
  return {
    width,
    height,
    bits: await tag('BitsPerSample'),
    photometric,
    shown,
    stride,
    blockWidth,
    blockHeight,
    blocks,
  }
}

type Drawing = Pick<Picture, 'draw' | 'stretched'>

function requireModest(blocks: readonly Block[]): void {
  if (!(blocks.reduce((total, { size }) => total + Math.abs(size), 0) <= MAX_PACKED_BYTES)) throw tooBig()
}

/** A table for each channel. Detectors write palettes of the wrong length too, and mean grey by them. */
async function readPalette(page: Directory, { photometric, bits }: Layout): Promise<number[][] | undefined> {
  const length = 2 ** bits
  if (photometric !== PALETTE || page.entries.get(TAG.ColorMap)?.count !== 3 * length) return undefined
  const all = await page.numbers(TAG.ColorMap)
  const isGrey = all.every((value, at) => value === all[at % length])
  return (isGrey ? [0] : [0, 1, 2]).map((channel) => all.slice(channel * length, (channel + 1) * length))
}

async function plainDrawing(
  page: Directory,
  layout: Layout,
  isBottomUp: boolean,
  unpack?: Unpack,
): Promise<Drawing> {
  const { width, height, bits, photometric, shown, stride, blockWidth, blockHeight, blocks } = layout
  const rowBytes = Math.ceil((blockWidth * stride * bits) / 8)
  if (unpack && rowBytes * blockHeight > MAX_PIECE_BYTES) throw tooBig()
  if (unpack) requireModest(blocks)
  const format = (await page.number(TAG.SampleFormat)) ?? 1
  const predictor = (unpack && (await page.number(TAG.Predictor))) ?? 1
  const readRow = rowReader({ bits, format, predictor, bigEndian: page.order === 'big', stride }, rowBytes)
  const palette = await readPalette(page, layout)
  const channels = palette?.length === 3 ? 3 : shown
  const isTrueColour = shown === 3 && bits === 8
  const sign = photometric === WHITE_IS_ZERO ? -1 : 1
  let isDim = isTrueColour

  async function drawBlock(
    canvas: Canvas,
    { plane, left, top, columns, rows, offset, size }: Block,
  ): Promise<void> {
    const unpacked = unpack?.(await page.source.read(offset, size), rowBytes * blockHeight)
    if (unpacked && unpacked.length < rows * rowBytes) throw damaged()
    for (let y = 0; y < rows; y++) {
      const start = y * rowBytes
      const row = readRow(
        unpacked?.subarray(start, start + rowBytes) ?? (await page.source.read(offset + start, rowBytes)),
      )
      for (let channel = 0; channel < (palette?.length ?? Math.min(shown, stride)); channel++) {
        const colours = palette?.[channel]
        const valueAt = colours
          ? (x: number): number => colours[row[x * stride] ?? 0] ?? 0
          : (x: number): number => sign * (row[x * stride + channel] ?? 0)
        for (let x = 0; isDim && x < columns; x++) isDim = valueAt(x) < DIM_LEVEL
        canvas.add(left, isBottomUp ? height - 1 - top - y : top + y, plane + channel, columns, valueAt)
      }
    }
  }

  async function paint(maxSide: number, levels?: Levels): Promise<Canvas> {
    const canvas = new Canvas({ width, height, channels }, maxSide, levels)
    // A block that was never written has no offset.
    for (const block of blocks) if (block.offset > 0) await drawBlock(canvas, block)
    return canvas
  }

  /** Colours are shown as they are, unless that turns out nearly black, as faint fluorescence does. */
  async function draw(maxSide: number): Promise<Canvas> {
    if (!isTrueColour) return paint(maxSide)
    const canvas = await paint(maxSide, [0, 255])
    return isDim ? paint(maxSide) : canvas
  }

  return { stretched: !isTrueColour, draw }
}

/** Each block is a JPEG, whose tables may be in a tag that all of them share. */
function jpegDrawing(page: Directory, layout: Layout): Drawing {
  const { width, height, photometric, shown, stride, blockWidth, blockHeight, blocks } = layout
  requireModest(blocks)
  const sign = photometric === WHITE_IS_ZERO ? -1 : 1

  async function draw(maxSide: number): Promise<Canvas> {
    const side = blockSideFor(Math.max(width, height), maxSide, blockWidth * blockHeight * stride)
    const shape = { width: scaled(width, side), height: scaled(height, side), channels: shown }
    const canvas = new Canvas(shape, maxSide, shown === 3 ? [0, 255] : undefined)
    const decoder = new JpegDecoder(side, photometric === YCBCR)
    const tables = page.part(TAG.JPEGTables)
    if (tables) await decoder.read(tables)
    for (const { plane, left, top, columns, rows, offset, size } of blocks) {
      if (size === 0) continue
      await decoder.read(page.source.slice(offset, size))
      const [x, length] = [Math.floor((left * side) / 8), scaled(columns, side)]
      let y = Math.floor((top * side) / 8)
      for (const channels of decoder.rows()) {
        if ((channels[0]?.length ?? 0) > scaled(blockWidth + MIN_TILE_WIDTH, side)) throw damaged()
        if (y >= scaled(top + rows, side)) break
        for (const [channel, row] of channels.slice(0, shown - plane).entries())
          canvas.add(x, y, plane + channel, length, (at) => sign * (row[at] ?? Number.NaN))
        y++
      }
    }
    return canvas
  }

  return { stretched: shown === 1, draw }
}
