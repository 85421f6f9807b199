// Decodes the blocks of one scan, as ITU-T T.81 describes in its annexes F and G. A baseline scan has all
// frequencies. A progressive one has a band of them, or one more bit for a band that an earlier scan began.

import { damaged } from '../../source.ts'
import type { Bits, Huffman } from './bits.ts'
import type { Plane } from './plane.ts'

const LONGEST_RUN = 15

export interface Band {
  readonly first: number
  readonly last: number
  readonly isProgressive: boolean
  readonly isRefinement: boolean
  /** The value of the lowest bit that this scan gives. */
  readonly weight: number
}

/** A component of a scan, with its codes for the mean and for the other frequencies. */
export interface Coded {
  readonly plane: Plane
  readonly dc: Huffman | undefined
  readonly ac: Huffman | undefined
}

export class BlockReader {
  /** The number of coming blocks that have nothing new in this band. */
  emptyBlocks = 0
  readonly #bits: Bits
  readonly #band: Band

  constructor(bits: Bits, band: Band) {
    this.#bits = bits
    this.#band = band
  }

  read({ plane, dc, ac }: Coded, block: number): void {
    const { first, last, isRefinement, weight } = this.#band
    if (first === 0 && isRefinement) plane.add(block, 0, this.#bits.take(1) * weight)
    else if (first === 0) {
      if (!dc) throw damaged()
      plane.mean += this.#bits.signed(this.#bits.symbol(dc) & 15)
      plane.add(block, 0, plane.mean * weight)
    }
    if (last === 0) return
    if (!ac) throw damaged()
    if (isRefinement) this.#refine(plane, ac, block)
    else if (this.emptyBlocks > 0) this.emptyBlocks--
    else this.#begin(plane, ac, block)
  }

  /** Each symbol gives a run of zeros, and the length of the number that follows them. */
  #begin(plane: Plane, codes: Huffman, block: number): void {
    const { first, last, isProgressive, weight } = this.#band
    for (let frequency = Math.max(first, 1); frequency <= last; frequency++) {
      const symbol = this.#bits.symbol(codes)
      const zeros = symbol >> 4
      const length = symbol & 15
      if (length === 0 && zeros < LONGEST_RUN) {
        if (isProgressive) this.emptyBlocks = (1 << zeros) + this.#bits.take(zeros) - 1
        return
      }
      frequency += zeros
      if (length > 0) plane.add(block, frequency & 63, this.#bits.signed(length) * weight)
    }
  }

  /** Runs count only the frequencies that are still zero. Each of the others gets a bit as it is passed. */
  #refine(plane: Plane, codes: Huffman, block: number): void {
    const { first, last, weight } = this.#band
    for (let frequency = first; frequency <= last; frequency++) {
      let zeros = 64
      let value = 0
      if (this.emptyBlocks === 0) {
        const symbol = this.#bits.symbol(codes)
        const run = symbol >> 4
        if (symbol & 15) value = this.#bits.take(1) ? weight : -weight
        if (value === 0 && run < LONGEST_RUN) this.emptyBlocks = (1 << run) + this.#bits.take(run)
        else zeros = run
      }
      for (; frequency <= last; frequency++) {
        if (plane.isSeen(block, frequency)) plane.grow(block, frequency, this.#bits.take(1) * weight)
        else if (zeros-- === 0) break
      }
      if (value !== 0 && frequency <= last) plane.add(block, frequency, value)
    }
    if (this.emptyBlocks > 0) this.emptyBlocks--
  }
}
