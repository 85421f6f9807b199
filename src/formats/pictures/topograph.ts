// Draws a map of heights. The sample's tilt and the jumps between scan lines are usually far larger than its
// features, so both are taken out.

import { BYTES_OF, GETTERS, viewOf } from '../bytes/cursor.ts'
import type { Source } from '../source.ts'
import { Canvas } from './canvas.ts'
import type { Picture } from './picture.ts'
import { type Raster, rasterPicture } from './raster.ts'

// These are plenty for a median.
const SAMPLED_ROWS = 32
const SAMPLED_COLUMNS = 256

type Row = (x: number) => number

interface Topograph extends Raster {
  /** Whether a row goes from right to left. */
  readonly mirrored?: boolean
}

export function topographPicture(source: Source, raster: Topograph): Picture {
  const picture = rasterPicture(source, raster)
  const { offset, type, order, width, height, bottomUp, adjust = (sample) => sample } = raster
  const { pixelBytes = BYTES_OF[type], rowBytes = width * pixelBytes } = raster
  const columns = spread(width, SAMPLED_COLUMNS)

  async function rowAt(y: number): Promise<Row> {
    const row = viewOf(await source.read(offset + y * rowBytes, (width - 1) * pixelBytes + BYTES_OF[type]))
    return (x) =>
      adjust(GETTERS[type](row, (raster.mirrored ? width - 1 - x : x) * pixelBytes, order !== 'big'))
  }

  async function tilt(): Promise<number> {
    const half = Math.floor(width / 2)
    const slopes: number[] = []
    for (const y of spread(height, SAMPLED_ROWS)) {
      const row = await rowAt(y)
      for (const x of spread(half, SAMPLED_COLUMNS)) slopes.push((row(x + half) - row(x)) / half)
    }
    return median(slopes) ?? 0
  }

  async function draw(maxSide: number): Promise<Canvas> {
    const canvas = new Canvas({ width, height, channels: 1 }, maxSide)
    const slope = await tilt()
    // Each line is matched to the one before it. Its own median would jump wherever it crosses a plateau.
    let before = columns.map(() => 0)
    for (let y = 0; y < height; y++) {
      const row = await rowAt(y)
      const heights = columns.map((x) => row(x) - slope * x)
      const jump = median(heights.map((value, at) => value - (before[at] ?? 0))) ?? median(heights)
      if (jump === undefined) continue
      before = heights.map((value) => value - jump)
      canvas.add(0, bottomUp ? height - 1 - y : y, 0, width, (x) => row(x) - slope * x - jump)
    }
    return canvas
  }

  return { ...picture, draw }
}

/** At most `most` indices below `length`, evenly spaced. */
function spread(length: number, most: number): number[] {
  const count = Math.min(length, most)
  return Array.from({ length: count }, (_, at) => Math.floor((at * length) / count))
}

function median(values: readonly number[]): number | undefined {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort()
  return sorted[sorted.length >> 1]
}
