// Draws the plain samples of a DICOM frame, as its photometric interpretation says.

import { type ByteOrder, GETTERS, type NumberType, viewOf } from '../../bytes/cursor.ts'
import { Canvas } from '../../pictures/canvas.ts'
import type { Picture } from '../../pictures/picture.ts'
import { type Source, unsupported } from '../../source.ts'
import type { DataSet } from './elements.ts'
import { numberIn, textIn, valuesOf } from './values.ts'

const INTEGERS: Readonly<Record<number, NumberType>> = { 1: 'u8', 8: 'u8', 16: 'u16', 32: 'u32' }
const FLOATS: Readonly<Record<number, NumberType>> = { 32: 'f32', 64: 'f64' }

export interface Shape {
  readonly width: number
  readonly height: number
  readonly samples: number
  readonly bits: number
  readonly hasMore: boolean
}

/** The plain samples of one frame, from the start of `source`. */
interface Frame extends Shape {
  readonly source: Source
  readonly order: ByteOrder
  readonly layout: 'pixels' | 'planes' | 'pairs'
}

/** One channel of one row. */
type Row = (x: number) => number

/** Makes the channels that are shown from those that are stored. */
type Colouring = (first: Row, second: Row, third: Row) => Row[]

const asStored: Colouring = (...rows) => rows

const fromYbr: Colouring = (luma, blue, red) => [
  (x) => luma(x) + 1.402 * (red(x) - 128),
  (x) => luma(x) - 0.344 * (blue(x) - 128) - 0.714 * (red(x) - 128),
  (x) => luma(x) + 1.772 * (blue(x) - 128),
]

/** `file` is what the offsets in `set` refer to. */
export async function plainPicture(frame: Frame, set: DataSet, file: Source): Promise<Picture> {
  const { width, height, samples, bits, hasMore } = frame
  const type = (set.has('PixelData') ? INTEGERS : FLOATS)[bits]
  if (!type) throw unsupported('type of pixels')
  const space = textIn(set, 'PhotometricInterpretation')
  const palette = space === 'PALETTE COLOR' ? await fromPalette(set, file) : undefined
  const colouring =
    palette ?? (samples === 1 ? greyOf(set, bits) : space.startsWith('YBR') ? fromYbr : asStored)
  const channels = palette || samples === 3 ? 3 : 1
  const isTrueColour = channels === 3 && bits === 8 && !palette

  const draw = async (maxSide: number): Promise<Canvas> => {
    const canvas = new Canvas({ width, height, channels }, maxSide, isTrueColour ? [0, 255] : undefined)
    for (let y = 0; y < height; y++) {
      const first = await readRow(frame, type, y, 0)
      const rows =
        samples === 1
          ? colouring(first, first, first)
          : colouring(first, await readRow(frame, type, y, 1), await readRow(frame, type, y, 2))
      for (const [channel, row] of rows.entries()) canvas.add(0, y, channel, width, row)
    }
    return canvas
  }
  return { width, height, bits, stretched: channels === 1, hasMore, draw }
}

async function readRow(frame: Frame, type: NumberType, y: number, channel: number): Promise<Row> {
  const { source, width, height, samples, bits, order, layout } = frame
  const count = width * { pixels: samples, planes: 1, pairs: 2 }[layout]
  const firstBit = (layout === 'planes' ? channel * height + y : y) * count * bits
  const skipped = firstBit % 8
  const bytes = await source.read((firstBit - skipped) / 8, Math.ceil((skipped + count * bits) / 8))
  if (bits === 1) return (x) => ((bytes[(skipped + x) >> 3] ?? 0) >> ((skipped + x) & 7)) & 1
  const [view, get, isLittle] = [viewOf(bytes), GETTERS[type], order === 'little']
  const sampleAt: Row = (index) => get(view, (index * bits) / 8, isLittle)
  if (layout === 'pairs') return (x) => sampleAt(4 * (x >> 1) + (channel === 0 ? x & 1 : channel + 1))
  return layout === 'planes' ? sampleAt : (x) => sampleAt(x * samples + channel)
}

function greyOf(set: DataSet, bits: number): Colouring {
  // In MONOCHROME1, as on film, the least value is white.
  const sign = textIn(set, 'PhotometricInterpretation') === 'MONOCHROME1' ? -1 : 1
  if (!set.has('PixelData')) return (row) => [(x) => sign * row(x)]
  // The bits above the stored ones may hold an overlay.
  const spare = 32 - (numberIn(set, 'BitsStored') || bits)
  const stored: Row = numberIn(set, 'PixelRepresentation')
    ? (sample) => (sample << spare) >> spare
    : (sample) => (sample << spare) >>> spare
  // This fills the corners outside a round field of view, and would decide the contrast.
  const padding = numberIn(set, 'PixelPaddingValue')
  const outside = padding ? stored(padding) : undefined
  return (row) => [
    (x) => {
      const value = stored(row(x))
      return value === outside ? NaN : sign * value
    },
  ]
}

/** Undefined for a palette that is stored in segments, whose indices are then shown in grey. */
async function fromPalette(set: DataSet, file: Source): Promise<Colouring | undefined> {
  const [stated = 0, first = 0] = valuesOf(set.get('RedPaletteColorLookupTableDescriptor')).map(Number)
  const entries = stated || 0x10000
  const tables: Row[] = []
  for (const colour of ['Red', 'Green', 'Blue']) {
    const table = set.get(`${colour}PaletteColorLookupTableData`)
    if (!table) return undefined
    const view = viewOf(await file.read(table.offset, table.length))
    const isWide = table.length >= 2 * entries
    tables.push((sample) => {
      const index = Math.min(Math.max(sample - first, 0), entries - 1)
      return isWide ? view.getUint16(2 * index, table.order === 'little') : view.getUint8(index)
    })
  }
  return (row) => tables.map((colourOf) => (x) => colourOf(row(x)))
}
