// JPEG-LS (ITU-T T.87). Each sample is predicted from its neighbours, and the error has a Golomb code that adapts
// to the gradients around it. Flat stretches are coded as runs. Short names are those of the standard.

import { Cursor } from '../../bytes/cursor.ts'
import { GolombReader, signed } from '../../bytes/golomb.ts'
import { damaged, MAX_PIECE_BYTES, tooBig, unsupported } from '../../source.ts'
import type { Shape } from './samples.ts'

const [FRAME, PRESETS, SCAN] = [0xfff7, 0xfff8, 0xffda]
const BY_SAMPLE = 2
// biome-ignore format: a table
const RUN_BITS = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12, 13, 14, 15]
const CONTEXTS = 365

/** Gives the pixels, with little-endian samples. */
export function unpackJpegLs(packed: Buffer, { width, height, samples, bits }: Shape): Uint8Array {
  if ((width * height * samples * bits) / 8 > MAX_PIECE_BYTES) throw tooBig()
  const cursor = new Cursor(packed, 'big').skip(2)
  let [precision, presets] = [0, [] as number[]]
  for (;;) {
    const marker = cursor.number('u16')
    const segment = new Cursor(cursor.bytes(cursor.number('u16') - 2), 'big')
    if (marker === FRAME) precision = segment.number('u8')
    if (marker === PRESETS && segment.number('u8') === 1) presets = segment.numbers('u16', 5)
    if (marker !== SCAN) continue

    const count = segment.number('u8')
    const [near = 0, interleaving] = segment.skip(2 * count).numbers('u8', 2)
    if (count !== samples || bits > 16) throw unsupported('kind of JPEG-LS')
    if (precision < 2 || precision > 16) throw damaged()
    const reader = new GolombReader(cursor.bytes(cursor.left), { isStuffed: true })
    const decodeLine = lineDecoder(reader, presets[0] || 2 ** precision - 1, near, presets.slice(1))
    const together = interleaving === BY_SAMPLE ? samples : 1
    const lines = Array.from({ length: samples / together }, () => lineOf(width, together))
    const out = new (bits > 8 ? Uint16Array : Uint8Array)(width * height * samples)
    for (let y = 0; y < height; y++) {
      for (const [first, line] of lines.entries()) {
        decodeLine(line)
        for (let at = 0; at < width * together; at++)
          out[y * width * samples + first + at * lines.length] = line.row[at + together] ?? 0
      }
    }
    return new Uint8Array(out.buffer)
  }
}

/** The components that are coded together. Both rows have a spare pixel at each end. */
const lineOf = (width: number, step: number) => ({
  step,
  row: new Uint16Array((width + 2) * step),
  above: new Uint16Array((width + 2) * step),
  runIndex: 0,
})

function thresholdsOf(max: number, near: number, presets: number[]): number[] {
  let least = near + 1
  return [3, 7, 21].map((basic, at) => {
    const scaled =
      max < 128
        ? Math.floor(basic / Math.floor(256 / (max + 1)))
        : ((Math.min(max, 4095) + 128) >> 8) * (basic - at - 2) + at + 2
    const usual = Math.max(at + 2, scaled + (2 * at + 3) * near)
    least = presets[at] || (usual > max || usual < least ? least : usual)
    return least
  })
}

function lineDecoder(reader: GolombReader, max: number, near: number, presets: number[]) {
  const [t1 = 0, t2 = 0, t3 = 0] = thresholdsOf(max, near, presets)
  const [reset, quantum] = [presets[3] || 64, 2 * near + 1]
  const range = Math.floor((max + 2 * near) / quantum) + 1
  const [errorBits, sampleBits] = [32 - Math.clz32(range - 1), Math.max(2, 32 - Math.clz32(max))]
  const limit = 2 * (sampleBits + Math.max(8, sampleBits))
  // The sums of the errors' sizes and of the errors, the correction, and the count. The last two contexts are for
  // the sample that ends a run, and count negative errors in `b`.
  const fresh = () => ({ a: Math.max(2, (range + 32) >> 6), b: 0, c: 0, n: 1 })
  const contexts = Array.from({ length: CONTEXTS + 2 }, fresh)
  type Context = ReturnType<typeof fresh>

  const clamped = (value: number): number => Math.min(Math.max(value, 0), max)
  const wrapped = (value: number): number =>
    clamped(value + (value < -near ? range * quantum : value > max + near ? -range * quantum : 0))

  function level(gradient: number): number {
    const size = Math.abs(gradient)
    return size <= near ? 0 : Math.sign(gradient) * (size < t1 ? 1 : size < t2 ? 2 : size < t3 ? 3 : 4)
  }

  function lowBits(n: number, a: number): number {
    let k = 0
    while (k < 24 && n << k < a) k++
    return k
  }

  function code(k: number, longest: number): number {
    const high = reader.zeros()
    return high < longest - errorBits - 1 ? reader.bits(k, high) : reader.bits(errorBits) + 1
  }

  function learn(context: Context, size: number, bias: number): void {
    const halving = context.n === reset ? 1 : 0
    context.a = (context.a + size) >> halving
    context.b = (context.b + bias) >> halving
    context.n = (context.n >> halving) + 1
  }

  function regular(q: number, left: number, above: number, corner: number): number {
    const [context, sign] = [contexts[Math.abs(q)] as Context, q < 0 ? -1 : 1]
    const median = Math.min(Math.max(left + above - corner, Math.min(left, above)), Math.max(left, above))
    const predicted = clamped(median + sign * context.c)
    const k = lowBits(context.n, context.a)
    const error = signed(code(k, limit) ^ (near === 0 && k === 0 && 2 * context.b <= -context.n ? 1 : 0))
    learn(context, Math.abs(error), error * quantum)
    const drift = context.b > 0 ? 1 : context.b <= -context.n ? -1 : 0
    context.b = Math.min(Math.max(context.b - drift * context.n, 1 - context.n), 0)
    context.c = Math.min(Math.max(context.c + drift, -128), 127)
    return wrapped(predicted + sign * error * quantum)
  }

  function afterRun(left: number, above: number, isAlone: boolean, runBits: number): number {
    const flat = isAlone && Math.abs(left - above) <= near ? 1 : 0
    const context = contexts[CONTEXTS + flat] as Context
    const k = lowBits(context.n, context.a + flat * (context.n >> 1))
    const mapped = code(k, limit - runBits - 1) + flat
    const isNegative = (k > 0 || 2 * context.b >= context.n) === (mapped % 2 === 1)
    const error = (isNegative ? -1 : 1) * ((mapped + 1) >> 1)
    learn(context, (mapped + 1 - 2 * flat) >> 1, error < 0 ? 1 : 0)
    return wrapped(flat ? left + error * quantum : above + (above < left ? -error : error) * quantum)
  }

  return (line: ReturnType<typeof lineOf>): void => {
    const { step, row: above, above: row } = line
    const end = row.length - step
    Object.assign(line, { row, above })
    row.set(above.subarray(step, 2 * step))
    above.copyWithin(end, end - step, end)
    const [up, left] = [(at: number) => above[at] ?? 0, (at: number) => row[at - step] ?? 0]
    const contextAt = (at: number): number =>
      81 * level(up(at + step) - up(at)) + 9 * level(up(at) - up(at - step)) + level(up(at - step) - left(at))

    for (let at = step; at < end; ) {
      if (contextAt(at) !== 0 || (step > 1 && (contextAt(at + 1) !== 0 || contextAt(at + 2) !== 0))) {
        for (const stop = at + step; at < stop; at++)
          row[at] = regular(contextAt(at), left(at), up(at), up(at - step))
        continue
      }
      for (let goesOn = true; goesOn && at < end; ) {
        const runBits = RUN_BITS[line.runIndex] ?? 0
        goesOn = reader.bit() === 1
        const runEnd = at + step * (goesOn ? 1 << runBits : reader.bits(runBits))
        for (; at < Math.min(runEnd, end); at++) row[at] = left(at)
        if (goesOn && runEnd <= end) line.runIndex = Math.min(line.runIndex + 1, RUN_BITS.length - 1)
        if (goesOn) continue
        for (const stop = at + step; at < stop; at++)
          row[at] = afterRun(left(at), up(at), step === 1, runBits)
        line.runIndex = Math.max(line.runIndex - 1, 0)
      }
    }
  }
}
