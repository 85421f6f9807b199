// The pictures and curves that most formats hold: plain arrays of numbers.

import { BYTES_OF, type ByteOrder, GETTERS, type NumberType, viewOf } from '../bytes/cursor.ts'
import { damaged, type Source, tooBig } from '../source.ts'
import { Canvas, requireDrawable } from './canvas.ts'
import type { Picture } from './picture.ts'

/** A point takes 48 bytes of memory. */
export const MAX_POINTS = 250_000

export interface Numbers {
  readonly offset: number
  readonly type: NumberType
  /** Little-endian unless given. */
  readonly order?: ByteOrder
}

export interface Raster extends Numbers {
  readonly width: number
  readonly height: number
  /** Colour samples that follow each other in a pixel. Without this the picture is grey. */
  readonly colours?: 'rgb' | 'bgr'
  /** Whether a pixel is a real and an imaginary part, as in a Fourier transform. Its magnitude is drawn. */
  readonly isComplex?: boolean
  /** The distances in bytes from one pixel and one row to the next, if there is anything between them. */
  readonly pixelBytes?: number
  readonly rowBytes?: number
  /** Whether the first row is the lowest. */
  readonly bottomUp?: boolean
  /** Whether a row goes from right to left. */
  readonly mirrored?: boolean
  readonly hasMore?: boolean
  /** Changes a sample before it is drawn. NaN leaves it out, as for the gaps in a detector. */
  readonly adjust?: (sample: number) => number
}

/** Gives the sample of a channel in a pixel. */
export type Row = (x: number, channel?: number) => number

function layoutOf({ type, width, colours, isComplex, ...given }: Raster) {
  const sampledBytes = BYTES_OF[type] * (colours ? 3 : isComplex ? 2 : 1)
  const { pixelBytes = sampledBytes, rowBytes = width * pixelBytes } = given
  return { pixelBytes, rowBytes, usedBytes: (width - 1) * pixelBytes + sampledBytes }
}

/** `y` counts the rows in the order of the file. */
export async function readRow(source: Source, raster: Raster, y: number): Promise<Row> {
  const { offset, type, order, width, colours, isComplex, mirrored, adjust } = raster
  const { pixelBytes, rowBytes, usedBytes } = layoutOf(raster)
  const [size, get, isLittle] = [BYTES_OF[type], GETTERS[type], order !== 'big']
  const view = viewOf(await source.read(offset + y * rowBytes, usedBytes))
  const isReversed = colours === 'bgr'
  const stored: Row = (x, channel = 0) =>
    get(
      view,
      (mirrored ? width - 1 - x : x) * pixelBytes + (isReversed ? 2 - channel : channel) * size,
      isLittle,
    )
  const sample: Row = isComplex ? (x) => Math.sqrt(stored(x, 0) ** 2 + stored(x, 1) ** 2) : stored
  return adjust ? (x, channel) => adjust(sample(x, channel)) : sample
}

export function rasterPicture(source: Source, raster: Raster): Picture {
  const { offset, type, width, height, colours, bottomUp, hasMore } = raster
  const { rowBytes, usedBytes } = layoutOf(raster)
  const channels = colours ? 3 : 1
  requireDrawable({ width, height, channels })
  if (!(offset + (height - 1) * rowBytes + usedBytes <= source.size)) throw damaged()
  const isTrueColour = colours !== undefined && type === 'u8'

  async function draw(maxSide: number): Promise<Canvas> {
    const canvas = new Canvas({ width, height, channels }, maxSide, isTrueColour ? [0, 255] : undefined)
    for (let y = 0; y < height; y++) {
      const row = await readRow(source, raster, y)
      for (let channel = 0; channel < channels; channel++)
        canvas.add(0, bottomUp ? height - 1 - y : y, channel, width, (x) => row(x, channel))
    }
    return canvas
  }

  return { width, height, bits: 8 * BYTES_OF[type], stretched: !isTrueColour, hasMore, draw }
}

/** The values along one axis of a curve. */
export async function readNumbers(
  source: Source,
  { offset, type, order }: Numbers,
  count: number,
): Promise<number[]> {
  if (count > MAX_POINTS) throw tooBig()
  const view = viewOf(await source.read(offset, count * BYTES_OF[type]))
  return Array.from({ length: count }, (_, at) => GETTERS[type](view, at * BYTES_OF[type], order !== 'big'))
}
