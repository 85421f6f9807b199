import { unsupported } from '../../source.ts'

export interface Encoding {
  readonly bits: number
  /** 1 is unsigned, 2 signed and 3 floating point. */
  readonly format: number
  /** 2 stores each sample as its difference from the pixel before. 3 does so for each byte of a float. */
  readonly predictor: number
  readonly bigEndian: boolean
  /** Samples from one pixel to the next. */
  readonly stride: number
}

type Samples = { [index: number]: number; readonly length: number }

const ARRAYS: Readonly<Record<string, new (buffer: ArrayBuffer) => Samples>> = {
  '1:8': Uint8Array,
  '1:16': Uint16Array,
  '1:32': Uint32Array,
  '2:8': Int8Array,
  '2:16': Int16Array,
  '2:32': Int32Array,
  '3:16': Float16Array,
  '3:32': Float32Array,
  '3:64': Float64Array,
}

function accumulate(values: Samples, stride: number): void {
  for (let at = stride; at < values.length; at++) values[at] = (values[at] ?? 0) + (values[at - stride] ?? 0)
}

/** Turns the bytes of one row into its numbers. The array that is returned is reused for the next row. */
export function rowReader(encoding: Encoding, rowBytes: number): (row: Uint8Array) => Samples {
  const { bits, format, predictor, bigEndian, stride } = encoding
  if (format === 1 && bits < 16 && bits !== 8 && predictor === 1) return packedReader(bits, rowBytes)
  const Typed = ARRAYS[`${format}:${bits}`]
  if (!Typed || predictor > 3 || (predictor === 2 && bits === 64)) {
    throw unsupported('kind of numbers')
  }
  const size = bits / 8
  const bytes = new Uint8Array(rowBytes)
  const samples = new Typed(bytes.buffer)
  const Whole = ARRAYS[`1:${bits}`] ?? Typed
  return (row) => {
    if (predictor === 3) {
      // The row holds the highest byte of every sample, then the second highest, and so on.
      const planes = Uint8Array.from(row)
      accumulate(planes, stride)
      for (let at = 0; at < rowBytes; at++) {
        bytes[at] = planes[(size - 1 - (at % size)) * samples.length + Math.floor(at / size)] ?? 0
      }
    } else if (bigEndian) for (let at = 0; at < rowBytes; at++) bytes[at] = row[at ^ (size - 1)] ?? 0
    else bytes.set(row)
    if (predictor === 2) accumulate(new Whole(bytes.buffer), stride)
    return samples
  }
}

/** For samples that do not fill whole bytes, such as those of a mask or a 12-bit camera. */
function packedReader(bits: number, rowBytes: number): (row: Uint8Array) => Samples {
  const samples = new Uint16Array(Math.floor((8 * rowBytes) / bits))
  return (row) => {
    for (let index = 0, bit = 0; index < samples.length; index++, bit += bits) {
      const at = bit >> 3
      const window = ((row[at] ?? 0) << 16) | ((row[at + 1] ?? 0) << 8) | (row[at + 2] ?? 0)
      samples[index] = (window >> (24 - bits - (bit & 7))) & ((1 << bits) - 1)
    }
    return samples
  }
}
