import { type Shape, writePng } from './write-png.ts'

const MAX_SIDE = 2048
// A sample takes seven bytes while it is drawn.
const MAX_SAMPLES = 2_500_000
// A few hot or dead pixels must not decide the contrast.
const CLIPPED_SHARE = 0.001
const CONTRAST_SAMPLES = 100_000

/** The most memory that drawing an image of this size takes, besides the image's own bytes. */
export const canvasBytes = ({ width, height }: Omit<Shape, 'channels'>): number =>
  7 * Math.min(3 * width * height, MAX_SAMPLES)

/** The values that are shown as black and as white. */
export type Levels = readonly [black: number, white: number]

/**
 * Shrinks an image as its rows arrive, by averaging squares of pixels, so that it is never in memory whole.
 */
export class Canvas {
  readonly #shape: Shape
  readonly #step: number
  readonly #sums: Float32Array
  readonly #counts: Uint16Array

  constructor({ width, height, channels }: Shape) {
    const byArea = Math.sqrt((width * height * channels) / MAX_SAMPLES)
    this.#step = Math.ceil(Math.max(width / MAX_SIDE, height / MAX_SIDE, byArea))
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

  /** Without `levels`, the contrast is stretched over the values that occur. Call this only once. */
  toPng(levels?: Levels): Uint8Array {
    const means = this.#sums
    for (let at = 0; at < means.length; at++) means[at] = (means[at] ?? 0) / (this.#counts[at] ?? 0)
    const [black, white] = levels ?? levelsOf(means)
    const bytes = new Uint8ClampedArray(means.length)
    for (let at = 0; at < means.length; at++) bytes[at] = (255 * ((means[at] ?? 0) - black)) / (white - black)
    return writePng(this.#shape, bytes)
  }
}

function levelsOf(values: Float32Array): Levels {
  // The stride is odd and not a multiple of three, so that the sample includes every channel.
  const stride = 6 * Math.floor(values.length / CONTRAST_SAMPLES / 6) + 1
  const sample = values.filter((value, at) => at % stride === 0 && Number.isFinite(value)).sort()
  const clipped = Math.floor(sample.length * CLIPPED_SHARE)
  const [low = 0, high = 0] = [sample[clipped], sample.at(-1 - clipped)]
  if (low < high) return [low, high]
  // Nearly all is background, as in a diffraction pattern, so the few other pixels are the picture.
  const least = values.reduce((least, value) => Math.min(least, Number.isNaN(value) ? low : value), low)
  const most = values.reduce((most, value) => Math.max(most, Number.isNaN(value) ? high : value), high)
  return least < most ? [least, most] : [0, most || 1]
}
