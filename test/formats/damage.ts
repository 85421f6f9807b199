// Damages a file in the ways that break careless readers, and reads the result.

import * as fc from 'fast-check'
import { readFile, reasonFor } from '../../src/formats/read-file.ts'
import { sourceOf, viewOf } from './example.ts'

const HUGE = [0, 1, 0xff, 0x7fff, 0xffff, 0x100_0000, 0x7fff_ffff, 0x8000_0000, 0xffff_fff0, 0xffff_ffff]

const put = (bytes: Buffer, at: number, value: number, isLittle: boolean) => {
  const word = Buffer.alloc(4)
  word[isLittle ? 'writeUInt32LE' : 'writeUInt32BE'](value)
  word.copy(bytes, at)
}

/** Files that are cut short, have bytes flipped, or have a count that is huge or an offset that leads back. */
export function damagedCopies(file: Buffer) {
  // Most of a small file is its header, and that of a larger one is at either end.
  const near = Math.min(file.length, 2048) - 1
  const place = fc.oneof(
    fc.nat(file.length - 1),
    fc.nat(near),
    fc.nat(near).map((at) => file.length - 1 - at),
  )
  const change = fc.oneof(
    fc.tuple(place, fc.integer({ min: 1, max: 255 })).map(
      ([at, bits]) =>
        (bytes) =>
          bytes.fill(bytes[at] ^ bits, at, at + 1),
    ),
    fc.tuple(place, fc.constantFrom(...HUGE), fc.boolean()).map((drawn) => (bytes) => put(bytes, ...drawn)),
    fc.tuple(place, fc.nat(300), fc.boolean()).map(
      ([at, back, isLittle]) =>
        (bytes) =>
          put(bytes, at, Math.max(0, at - back), isLittle),
    ),
    // Text headers give their counts in digits.
    fc.tuple(place, fc.constantFrom('9999999999', '-1', '0', '1e99', 'NaN')).map(
      ([at, text]) =>
        (bytes) =>
          bytes.write(text, at),
    ),
  )
  const end = fc.oneof({ arbitrary: place, weight: 1 }, { arbitrary: fc.constant(file.length), weight: 4 })
  return fc.noBias(fc.tuple(fc.array(change, { maxLength: 4 }), end)).map(([changes, length]) => {
    const bytes = Buffer.from(file)
    for (const apply of changes) apply(bytes)
    return bytes.subarray(0, length)
  })
}

/** Throws unless the file gives fields or a warning, and a picture, a curve, nothing, or a reason. */
export async function readToTheEnd(bytes: Buffer) {
  const { fields, warnings } = await readFile(sourceOf(bytes))
  if (fields.length + warnings.length === 0) throw new Error('It gave neither fields nor a warning.')
  try {
    const view = await viewOf(bytes)
    if (view && 'draw' in view) (await view.draw(320)).toPng()
  } catch (error) {
    if (!reasonFor(error)) throw error
  }
}
