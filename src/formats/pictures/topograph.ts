// Draws a map of heights. The sample's tilt and the jumps between scan lines are usually far larger than its
// features, so both are taken out.

import type { Source } from '../source.ts'
import { Canvas } from './canvas.ts'
import type { Picture } from './picture.ts'
import { type Raster, rasterPicture, readRow } from './raster.ts'

// These are plenty for a median.
const SAMPLED_ROWS = 32
const SAMPLED_COLUMNS = 256

export function topographPicture(source: Source, raster: Raster): Picture {
  const picture = rasterPicture(source, raster)
  const { width, height, bottomUp } = raster
  const columns = spread(width, SAMPLED_COLUMNS)

  async function tilt(): Promise<number> {
    const half = Math.floor(width / 2)
    const slopes: number[] = []
    for (const y of spread(height, SAMPLED_ROWS)) {
      const row = await readRow(source, raster, y)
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
      const row = await readRow(source, raster, y)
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
