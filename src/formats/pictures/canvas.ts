// Shrinks a picture while it is read, and maps its values to the 256 levels of a PNG.

import { damaged, tooBig } from '../source.ts'
import { type Shape, writePng } from './write-png.ts'

// These bound the CPU time. The first lets 8192 × 8192 in grey pass, or 25 megapixels in colour.
export const MAX_PICTURE_SAMPLES = 80_000_000
export const MAX_PICTURE_SIDE = 65_536
// A sample takes seven bytes while it is drawn.
const MAX_SAMPLES = 2_500_000
// A few hot or dead pixels must not decide the contrast.
const CLIPPED_SHARE = 0.001
const CONTRAST_SAMPLES = 100_000
// Mean brightnesses, where white is 1.
const DARK_MEAN = 0.08
const WANTED_MEAN = 0.15
const GAINS = [10, 30, 100, 300, 1000, 10_000]

/** The most memory that drawing an image of this size takes, besides the image's own bytes. */
export const canvasBytes = ({ width, height }: Omit<Shape, 'channels'>, maxSide: number): number =>
  7 * Math.min(3 * width * height, 3 * maxSide ** 2, MAX_SAMPLES)

export function requireDrawable({ width, height, channels }: Shape): void {
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) throw damaged()
  if (Math.max(width, height) > MAX_PICTURE_SIDE || width * height * channels > MAX_PICTURE_SAMPLES)
    throw tooBig()
}

/** The values that are shown as black and as white. */
export type Levels = readonly [black: number, white: number]

/**
 * Shrinks an image as its rows arrive, by averaging squares of pixels, so that it is never in memory whole.
 */
export class Canvas {
  readonly #shape: Shape
  readonly #levels: Levels | undefined
  readonly #step: number
  readonly #sums: Float32Array
  readonly #counts: Uint16Array

  /** Without `levels`, the contrast is stretched over the values that occur. */
  constructor({ width, height, channels }: Shape, maxSide: number, levels?: Levels) {
    this.#levels = levels
    const byArea = Math.sqrt((width * height * channels) / MAX_SAMPLES)
    this.#step = Math.ceil(Math.max(width / maxSide, height / maxSide, byArea))
    this.#shape = { width: Math.ceil(width / this.#step), height: Math.ceil(height / this.#step), channels }
    this.#sums = new Float32Array(this.#shape.width * this.#shape.height * channels)
    this.#counts = new Uint16Array(this.#sums.length)
  }

  /** Adds one channel of `length` pixels, from (x, y) to the right. */
  add(x: number, y: number, channel: number, length: number, valueAt: (index: number) => number): void {
    const { width, channels } = this.#shape
    const [sums, counts, step] = [this.#sums, this.#counts, this.#step]
    const row = Math.floor(y / step) * width
    for (let index = 0; index < length; index++) {
      const value = valueAt(index)
      // Floating-point images mark masked pixels with NaN.
      if (!Number.isFinite(value)) continue
      const at = (row + Math.floor((x + index) / step)) * channels + channel
      sums[at] = (sums[at] ?? 0) + value
      counts[at] = (counts[at] ?? 0) + 1
    }
  }

  /** Call this only once. */
  toPng(): Uint8Array {
    const means = this.#sums
    for (let at = 0; at < means.length; at++) means[at] = (means[at] ?? 0) / (this.#counts[at] ?? 0)
    const shade = this.#levels ? linear(this.#levels) : shadingOf(means)
    const bytes = new Uint8ClampedArray(means.length)
    for (let at = 0; at < means.length; at++) bytes[at] = 255 * shade(means[at] ?? 0)
    return writePng(this.#shape, bytes)
  }
}

/** Maps a value to its brightness, from 0 to 1. */
type Shading = (value: number) => number

const linear =
  ([black, white]: Levels): Shading =>
  (value) =>
    (value - black) / (white - black)

/**
 * The intensities of a diffraction pattern span decades, and would come out black around a few spots. So a dark
 * picture is shown on a logarithmic scale, just steep enough to bring its faint parts up.
 */
function shadingOf(values: Float32Array): Shading {
  // The stride is odd and not a multiple of three, so that the sample includes every channel.
  const stride = 6 * Math.floor(values.length / CONTRAST_SAMPLES / 6) + 1
  const sample = values.filter((value, at) => at % stride === 0 && Number.isFinite(value)).sort()
  const even = linear(levelsOf(values, sample))
  const meanOf = (shade: Shading): number =>
    sample.reduce((sum, value) => sum + Math.min(1, Math.max(0, shade(value))), 0) / sample.length
  if (!(meanOf(even) < DARK_MEAN)) return even
  const curves = GAINS.map(
    (gain): Shading =>
      (value) =>
        Math.log1p(gain * Math.max(0, even(value))) / Math.log1p(gain),
  )
  return curves.find((curve) => meanOf(curve) >= WANTED_MEAN) ?? (curves.at(-1) as Shading)
}

/** `sample` is sorted. */
function levelsOf(values: Float32Array, sample: Float32Array): Levels {
  const clipped = Math.floor(sample.length * CLIPPED_SHARE)
  const [low = 0, high = 0] = [sample[clipped], sample.at(-1 - clipped)]
  if (low < high) return [low, high]
  // Nearly all is background, as in a diffraction pattern, so the few other pixels are the picture.
  const least = values.reduce((least, value) => Math.min(least, Number.isNaN(value) ? low : value), low)
  const most = values.reduce((most, value) => Math.max(most, Number.isNaN(value) ? high : value), high)
  return least < most ? [least, most] : [0, most || 1]
}
