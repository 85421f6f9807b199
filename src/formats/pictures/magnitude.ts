// Draws a picture of complex numbers, such as a Fourier transform, by their magnitudes.

import { BYTES_OF, GETTERS, viewOf } from '../bytes/cursor.ts'
import type { Source } from '../source.ts'
import { Canvas } from './canvas.ts'
import type { Picture } from './picture.ts'
import { type Raster, rasterPicture } from './raster.ts'

/** Each pixel is two samples of the raster's type: its real and its imaginary part. */
export function magnitudePicture(source: Source, raster: Raster): Picture {
  const { offset, type, order, width, height, bottomUp } = raster
  const [size, get, isLittle] = [BYTES_OF[type], GETTERS[type], order !== 'big']
  const rowBytes = 2 * size * width

  async function draw(maxSide: number): Promise<Canvas> {
    const canvas = new Canvas({ width, height, channels: 1 }, maxSide)
    for (let y = 0; y < height; y++) {
      const row = viewOf(await source.read(offset + y * rowBytes, rowBytes))
      const squareAt = (index: number): number => get(row, index * size, isLittle) ** 2
      const magnitudeAt = (x: number): number => Math.sqrt(squareAt(2 * x) + squareAt(2 * x + 1))
      canvas.add(0, bottomUp ? height - 1 - y : y, 0, width, magnitudeAt)
    }
    return canvas
  }

  return { ...rasterPicture(source, { ...raster, pixelBytes: 2 * size }), draw }
}
