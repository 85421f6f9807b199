// One component of a JPEG, as the frequencies of its blocks of 8 × 8 samples. To draw it smaller, only the lowest
// frequencies are kept: the first alone is the block's mean, and gives an eighth of the size.

import type { Sampling } from './segments.ts'

/** How many pixels a side of a block becomes. */
export type BlockSide = 1 | 2 | 4 | 8

// Frequencies are coded from low to high, along the diagonals of the block.
// biome-ignore format: a table
const ZIGZAG = [
  0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25, 18, 11, 4, 5, 12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6, 7, 14, 21, 28,
  35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55,
  62, 63,
]

export const bytesPerBlock = (side: BlockSide): number => 2 * side ** 2 + (side > 1 ? 8 : 0)

export class Plane {
  readonly sampling: Sampling
  readonly side: BlockSide
  readonly blocksAcross: number
  /** What each frequency was divided by, in the order in which they are coded. */
  steps: readonly number[] = []
  /** The mean of the last block, since only differences are coded. */
  mean = 0
  readonly #kept: Int16Array
  /** For each frequency, its place among those that are kept, or -1. */
  readonly #places: Int8Array
  /** A bit for each frequency that is not zero. A scan that refines them cannot be decoded without this. */
  readonly #seen: Uint8Array

  constructor(sampling: Sampling, side: BlockSide, blocksAcross: number, blocksDown: number) {
    this.sampling = sampling
    this.side = side
    this.blocksAcross = blocksAcross
    this.#kept = new Int16Array(blocksAcross * blocksDown * side ** 2)
    this.#seen = new Uint8Array(side > 1 ? blocksAcross * blocksDown * 8 : 0)
    this.#places = Int8Array.from(ZIGZAG, (at) =>
      at >> 3 < side && (at & 7) < side ? (at >> 3) * side + (at & 7) : -1,
    )
  }

  isSeen(block: number, frequency: number): boolean {
    return (((this.#seen[8 * block + (frequency >> 3)] ?? 0) >> (frequency & 7)) & 1) === 1
  }

  add(block: number, frequency: number, value: number): void {
    const flags = 8 * block + (frequency >> 3)
    if (this.side > 1) this.#seen[flags] = (this.#seen[flags] ?? 0) | (1 << (frequency & 7))
    const place = this.#places[frequency] ?? -1
    const at = block * this.side * this.side + place
    if (place >= 0) this.#kept[at] = (this.#kept[at] ?? 0) + value
  }

  /** Moves a frequency further from zero. */
  grow(block: number, frequency: number, amount: number): void {
    const place = this.#places[frequency] ?? -1
    const at = block * this.side * this.side + place
    if (place >= 0) this.#kept[at] = (this.#kept[at] ?? 0) + Math.sign(this.#kept[at] ?? 0) * amount
  }

  /** Gives a function for the samples of a row, around zero. It is quick if rows are asked for in order. */
  rowReader(): (y: number) => Float32Array {
    const { side, blocksAcross } = this
    const [area, width, kept] = [side * side, side * blocksAcross, this.#kept]
    const steps = new Float32Array(area)
    for (const [frequency, place] of this.#places.entries())
      if (place >= 0) steps[place] = this.steps[frequency] ?? 0
    const waves = Float32Array.from({ length: area }, (_, at) => {
      const [x, u] = [Math.floor(at / side), at % side]
      return (u === 0 ? Math.SQRT1_2 : Math.cos(((2 * x + 1) * u * Math.PI) / (2 * side))) / 2
    })
    const [band, half] = [new Float32Array(side * width), new Float32Array(area)]

    // The inverse cosine transform, first along the rows of the block and then along its columns.
    function transform(start: number, left: number): void {
      for (let row = 0; row < area; row += side) {
        for (let x = 0; x < side; x++) {
          let sum = 0
          for (let u = 0; u < side; u++)
            sum += (kept[start + row + u] ?? 0) * (steps[row + u] ?? 0) * (waves[x * side + u] ?? 0)
          half[row + x] = sum
        }
      }
      for (let y = 0; y < side; y++) {
        for (let x = 0; x < side; x++) {
          let sum = 0
          for (let v = 0; v < side; v++) sum += (half[v * side + x] ?? 0) * (waves[y * side + v] ?? 0)
          band[y * width + left + x] = sum
        }
      }
    }

    let current = -1
    return (y) => {
      if (Math.floor(y / side) !== current) {
        current = Math.floor(y / side)
        for (let x = 0; x < blocksAcross; x++) transform((current * blocksAcross + x) * area, x * side)
      }
      return band.subarray((y % side) * width, ((y % side) + 1) * width)
    }
  }
}
