// Reads the Golomb codes of Rice's compression and of JPEG-LS: a run of zeros up to a one, and then some plain bits.

export class GolombReader {
  readonly #bytes: Buffer
  readonly #isStuffed: boolean
  #at = 0
  #byte = 0
  #bitsLeft = 0

  /** In stuffed data, the byte after 0xff has only seven bits, so that the two are not taken for a marker. */
  constructor(bytes: Buffer, { isStuffed = false } = {}) {
    this.#bytes = bytes
    this.#isStuffed = isStuffed
  }

  bit(): number {
    if (this.#bitsLeft === 0) {
      this.#bitsLeft = this.#isStuffed && this.#byte === 0xff ? 7 : 8
      this.#byte = this.#bytes.readUInt8(this.#at++)
    }
    return (this.#byte >> --this.#bitsLeft) & 1
  }

  /** Gives `high` with `count` more bits after it. */
  bits(count: number, high = 0): number {
    let value = high
    for (let left = count; left > 0; left--) value = 2 * value + this.bit()
    return value
  }

  zeros(): number {
    let count = 0
    while (this.bit() === 0) count++
    return count
  }
}

/** The codes 0, 1, 2, 3 stand for 0, -1, 1, -2. */
export const signed = (code: number): number => (code >>> 1) ^ -(code & 1)
