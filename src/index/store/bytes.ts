// The binary form of the lists in a column. Numbers are little-endian, as on every machine that runs workerd.

const NOTHING = new Uint8Array()
const encoder = new TextEncoder()
// A value may begin with a byte order mark.
const decoder = new TextDecoder('utf-8', { fatal: false, ignoreBOM: true })

export const encodeText = (text: string): Uint8Array => encoder.encode(text)
export const decodeText = (bytes: Uint8Array): string => decoder.decode(bytes)

export function joinBytes(pieces: readonly Uint8Array[]): Uint8Array {
  if (pieces.length <= 1) return pieces[0] ?? NOTHING
  const joined = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0))
  let at = 0
  for (const piece of pieces) {
    joined.set(piece, at)
    at += piece.length
  }
  return joined
}

/** The first byte of a list of integers: how the rest is to be read. */
const FORM = { same: 0, counting: 1, bytes: 2, shorts: 3, longs: 4 } as const

/**
 * Most lists repeat one number or count up from it: every item has the key, or all have the same value. Those
 * take three bytes. Any other list takes the fewest bytes for each number that its largest needs.
 */
export function encodeIntegers(integers: readonly number[]): Uint8Array {
  const [first = 0, second = first] = integers
  const step = second - first
  let isRegular = step === 0 || step === 1
  let largest = 0
  for (let at = 0; at < integers.length; at++) {
    const integer = integers[at] as number
    if (integer > largest) largest = integer
    if (integer !== first + step * at) isRegular = false
  }
  if (isRegular && largest < 2 ** 16)
    return Uint8Array.of(step ? FORM.counting : FORM.same, first, first >> 8)
  const [form, Type] =
    largest < 2 ** 8
      ? [FORM.bytes, Uint8Array]
      : largest < 2 ** 16
        ? [FORM.shorts, Uint16Array]
        : [FORM.longs, Uint32Array]
  return joinBytes([Uint8Array.of(form), new Uint8Array(new Type(integers).buffer)])
}

/** Nearly always the first of these types, because a loop that meets several types of array runs slower. */
export type Integers = Uint16Array | Uint32Array

const COUNTING = Uint16Array.from({ length: 2 ** 16 }, (_, at) => at)

/** Whether a list that was read counts up from its first number. */
export const isCounting = ({ buffer }: Integers): boolean => buffer === COUNTING.buffer

export function picked(integers: Integers, places: readonly number[]): Integers {
  const some =
    integers instanceof Uint16Array ? new Uint16Array(places.length) : new Uint32Array(places.length)
  for (let at = 0; at < places.length; at++) some[at] = integers[places[at] as number] as number
  return some
}

/** Reads the lists of one column in the order in which they were written. */
export class ListReader {
  readonly #bytes: Uint8Array
  #at = 0

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes
  }

  /**
   * Passes over a list, and gives a function that decodes it. The caller must not change what that returns.
   */
  integers(count: number): () => Integers {
    const form = this.#bytes[this.#at++] ?? 0
    const bytes = this.#take(form < FORM.bytes ? 2 : count * 2 ** (form - FORM.bytes))
    return () => {
      if (form === FORM.bytes) return new Uint16Array(bytes)
      if (form === FORM.shorts) return new Uint16Array(aligned(bytes))
      if (form === FORM.longs) return new Uint32Array(aligned(bytes))
      const first = (bytes[0] ?? 0) + ((bytes[1] ?? 0) << 8)
      return form === FORM.same ? new Uint16Array(count).fill(first) : COUNTING.subarray(first, first + count)
    }
  }

  doubles(count: number): Float64Array {
    return new Float64Array(aligned(this.#take(8 * count)))
  }

  rest(): Uint8Array {
    return this.#bytes.subarray(this.#at)
  }

  #take(length: number): Uint8Array {
    this.#at += length
    return this.#bytes.subarray(this.#at - length, this.#at)
  }
}

/** A copy, because a view of wider numbers must start at a multiple of their width. */
const aligned = (bytes: Uint8Array): ArrayBuffer => bytes.slice().buffer

/** A part of a long string keeps all of it in memory. This copy does not. */
export const detached = (text: string): string => ` ${text}`.slice(1)
