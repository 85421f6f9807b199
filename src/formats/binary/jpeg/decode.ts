// Decodes a baseline or progressive JPEG at its full size, a half, a quarter or an eighth of it. The decoders on
// npm hold the whole file and the whole image in memory, which for a photo is more than a Worker has.

import type { Cursor } from '../../bytes/cursor.ts'
import { damaged, type Source, tooBig, unsupported } from '../../source.ts'
import { Bits, type Huffman, readHuffman } from './bits.ts'
import { type BlockSide, bytesPerBlock, Plane } from './plane.ts'
import { type Band, BlockReader, type Coded } from './scan.ts'
import { cursorOf, type Frame, isFrame, MARKER, readFrame, segmentsOf } from './segments.ts'

const MAX_PLANE_BYTES = 14_000_000
const MAX_COMPONENTS = 4
const MAX_SAMPLING = 4
// A few bytes can stand for a whole scan, so its blocks are paid for in steps.
const BLOCKS_PER_STEP = 8
// The numbers of the Huffman tables for frequencies other than the mean start here.
const AC_TABLES = 16
const ADOBE_TRANSFORM = 11

/**
 * The smallest scale that leaves the canvas, which shrinks in whole steps, twice the pixels that it wants. Or
 * else the largest at which `samples` fit into memory.
 */
export function blockSideFor(longSide: number, maxSide: number, samples: number): BlockSide {
  const sides = ([1, 2, 4, 8] as const).filter(
    (side) => (samples / 64) * bytesPerBlock(side) <= 0.9 * MAX_PLANE_BYTES,
  )
  return sides.find((side) => (longSide * side) / 8 >= 2 * maxSide) ?? sides.at(-1) ?? 1
}

export const scaled = (pixels: number, side: BlockSide): number => Math.ceil((pixels * side) / 8)

export class JpegDecoder {
  readonly #side: BlockSide
  readonly #steps = new Map<number, number[]>()
  readonly #codes = new Map<number, Huffman>()
  #restartInterval = 0
  /** Whether the components are brightness and two differences of colour, if the file says. */
  #isTransformed: boolean | undefined
  #frame: Frame | undefined
  #planes: Plane[] = []
  /** The most blocks that a component has in one unit. */
  #unit = { across: 1, down: 1 }

  constructor(side: BlockSide, isTransformed?: boolean) {
    this.#side = side
    this.#isTransformed = isTransformed
  }

  /** Tables stay for the next call, since a TIFF has them once for all of its strips. */
  async read(source: Source): Promise<void> {
    this.#frame = undefined
    this.#planes = []
    this.#restartInterval = 0
    for await (const segment of segmentsOf(source)) {
      const { marker, body, end } = segment
      if (isFrame(marker)) this.#begin(await readFrame(segment), source)
      else if (marker === MARKER.scan) await this.#readScan(await cursorOf(segment), source, end)
      else if (marker === MARKER.restartInterval)
        this.#restartInterval = (await cursorOf(segment)).number('u16')
      else if (marker === MARKER.adobe && body.size > ADOBE_TRANSFORM)
        this.#isTransformed ??= (await cursorOf(segment)).to(ADOBE_TRANSFORM).number('u8') !== 0
      else if (marker === MARKER.huffman || marker === MARKER.quantisation) {
        source.spend('steps', body.size >> 4)
        this.#readTables(marker, await cursorOf(segment))
      }
    }
  }

  /** Each row has red, green and blue from 0 to 255, or only grey. The arrays are reused for the next row. */
  *rows(): Generator<readonly Uint8ClampedArray[]> {
    const [frame, planes, unit] = [this.#frame, this.#planes, this.#unit]
    if (!frame || planes.every(({ steps }) => steps.length === 0)) throw damaged()
    const width = scaled(frame.width, this.#side)
    const gain = 2 ** (8 - frame.bits)
    const channels = planes.map((plane) => ({
      ...plane.sampling,
      read: plane.rowReader(),
      row: new Uint8ClampedArray(width),
    }))
    const rows = channels.map(({ row }) => row)
    const isNamedRgb = String.fromCharCode(...channels.map(({ id }) => id)) === 'RGB'
    const isTransformed = this.#isTransformed ?? (planes.length === 3 && !isNamedRgb)
    for (let y = 0; y < scaled(frame.height, this.#side); y++) {
      for (const { across, down, read, row } of channels) {
        const samples = read(Math.floor((y * down) / unit.down))
        for (let x = 0; x < width; x++)
          row[x] = 128 + gain * (samples[Math.floor((x * across) / unit.across)] ?? 0)
      }
      toRgb(rows, isTransformed)
      yield rows.slice(0, rows.length < 3 ? 1 : 3)
    }
  }

  #readTables(marker: number, cursor: Cursor): void {
    while (cursor.left > 0) {
      const id = cursor.number('u8')
      if (marker === MARKER.huffman) this.#codes.set(id, readHuffman(cursor))
      else this.#steps.set(id & 15, cursor.numbers(id >> 4 ? 'u16' : 'u8', 64))
    }
  }

  #begin(frame: Frame, source: Source): void {
    const { marker, width, height, components } = frame
    if (marker > MARKER.progressive) throw unsupported('kind of JPEG compression')
    const factors = components.flatMap(({ across, down }) => [across, down])
    const isSound = components.length <= MAX_COMPONENTS && factors.every((n) => n > 0 && n <= MAX_SAMPLING)
    if (this.#frame || !isSound || width * height === 0) throw damaged()
    this.#unit = {
      across: Math.max(...components.map(({ across }) => across)),
      down: Math.max(...components.map(({ down }) => down)),
    }
    const [columns, rows] = this.#unitsOf(frame)
    const blocks = components.reduce((sum, { across, down }) => sum + columns * across * rows * down, 0)
    if (blocks * bytesPerBlock(this.#side) > MAX_PLANE_BYTES) throw tooBig()
    source.spend('steps', Math.ceil(blocks / BLOCKS_PER_STEP))
    this.#frame = frame
    this.#planes = components.map(
      (part) => new Plane(part, this.#side, columns * part.across, rows * part.down),
    )
  }

  /** The columns and rows of units. In a scan of one component, a unit is a single block of that. */
  #unitsOf({ width, height }: Frame, { across, down } = { across: 1, down: 1 }): [number, number] {
    return [
      Math.ceil((width * across) / this.#unit.across / 8),
      Math.ceil((height * down) / this.#unit.down / 8),
    ]
  }

  async #readScan(header: Cursor, source: Source, start: number): Promise<void> {
    const count = header.number('u8')
    if (!this.#frame || count === 0 || count > this.#planes.length) throw damaged()
    const unused = [...this.#planes]
    const parts = Array.from({ length: count }, (): Coded => {
      const [id, tables = 0] = header.bytes(2)
      const at = unused.findIndex(({ sampling }) => sampling.id === id)
      const [plane] = at < 0 ? [] : unused.splice(at, 1)
      if (!plane) throw damaged()
      plane.steps = this.#steps.get(plane.sampling.table) ?? []
      plane.mean = 0
      return { plane, dc: this.#codes.get(tables >> 4), ac: this.#codes.get(AC_TABLES + (tables & 15)) }
    })
    const band = bandOf(header, this.#frame.marker === MARKER.progressive)
    if (band.first > 0 && this.#side === 1) return

    const [columns, rows] = this.#unitsOf(this.#frame, count === 1 ? parts[0]?.plane.sampling : undefined)
    const blocksPerUnit = count === 1 ? 1 : count * this.#unit.across * this.#unit.down
    source.spend('steps', Math.ceil((columns * rows * blocksPerUnit) / BLOCKS_PER_STEP))
    const bits = new Bits(source, start)
    const reader = new BlockReader(bits, band)
    // A browser shows a file that ends early as far as it goes, and so does this.
    for (let unit = 0; unit < columns * rows && !bits.isSpent; unit++) {
      if (bits.isLow) await bits.load()
      if (unit > 0 && this.#restartInterval > 0 && unit % this.#restartInterval === 0) {
        if (!bits.restart()) return
        reader.emptyBlocks = 0
        for (const { plane } of parts) plane.mean = 0
      }
      readUnit(reader, parts, unit % columns, Math.floor(unit / columns))
    }
  }
}

function bandOf(header: Cursor, isProgressive: boolean): Band {
  const [first = 0, last = 0, bits = 0] = isProgressive ? header.bytes(3) : [0, 63, 0]
  if (first > last || last > 63 || (isProgressive && first === 0 && last > 0)) throw damaged()
  return { first, last, isProgressive, isRefinement: bits >> 4 > 0, weight: 1 << (bits & 15) }
}

function readUnit(reader: BlockReader, parts: readonly Coded[], column: number, row: number): void {
  for (const part of parts) {
    const across = parts.length === 1 ? 1 : part.plane.sampling.across
    const down = parts.length === 1 ? 1 : part.plane.sampling.down
    for (let y = row * down; y < (row + 1) * down; y++) {
      for (let x = column * across; x < (column + 1) * across; x++)
        reader.read(part, y * part.plane.blocksAcross + x)
    }
  }
}

/** Converts in place. Four components are inks as Adobe writes them, where 255 is none. */
function toRgb([red, green, blue, black]: readonly Uint8ClampedArray[], isTransformed: boolean): void {
  if (!red || !green || !blue) return
  for (let x = 0; isTransformed && x < red.length; x++) {
    const luma = red[x] ?? 0
    const toBlue = (green[x] ?? 0) - 128
    const toRed = (blue[x] ?? 0) - 128
    red[x] = luma + 1.402 * toRed
    green[x] = luma - 0.344136 * toBlue - 0.714136 * toRed
    blue[x] = luma + 1.772 * toBlue
  }
  if (!black) return
  for (const row of [red, green, blue]) {
    for (let x = 0; x < row.length; x++)
      row[x] = ((isTransformed ? 255 - (row[x] ?? 0) : (row[x] ?? 0)) * (black[x] ?? 0)) / 255
  }
}
