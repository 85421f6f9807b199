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
  /** The distances in bytes from one pixel and one row to the next, if there is anything between them. */
  readonly pixelBytes?: number
  readonly rowBytes?: number
  /** Whether the first row is the lowest. */
  readonly bottomUp?: boolean
  readonly hasMore?: boolean
  /** Changes a sample before it is drawn. NaN leaves it out, as for the gaps in a detector. */
  readonly adjust?: (sample: number) => number
}

export function rasterPicture(source: Source, raster: Raster): Picture {
  const { offset, type, order, width, height, colours, bottomUp, hasMore, adjust } = raster
  const [size, channels] = [BYTES_OF[type], colours ? 3 : 1] as const
  const { pixelBytes = channels * size, rowBytes = width * pixelBytes } = raster
  const usedBytes = (width - 1) * pixelBytes + channels * size
  requireDrawable({ width, height, channels })
  if (!(offset + (height - 1) * rowBytes + usedBytes <= source.size)) throw damaged()
  const [get, isLittle] = [GETTERS[type], order !== 'big']
  const isTrueColour = colours !== undefined && type === 'u8'

  async function draw(maxSide: number): Promise<Canvas> {
    const canvas = new Canvas({ width, height, channels }, maxSide, isTrueColour ? [0, 255] : undefined)
    for (let y = 0; y < height; y++) {
      const row = viewOf(await source.read(offset + y * rowBytes, usedBytes))
      for (let channel = 0; channel < channels; channel++) {
        const start = size * (colours === 'bgr' ? 2 - channel : channel)
        const sampleAt = (x: number): number => get(row, start + x * pixelBytes, isLittle)
        canvas.add(
          0,
          bottomUp ? height - 1 - y : y,
          channel,
          width,
          adjust ? (x) => adjust(sampleAt(x)) : sampleAt,
        )
      }
    }
    return canvas
  }

  return { width, height, bits: 8 * size, stretched: !isTrueColour, hasMore, draw }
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
