// Writes a little-endian TIFF from the tags of its pages.

import { joined, little, padded, ramp } from '../example.ts'

const TYPES = { bytes: 1, text: 2, short: 3, long: 4, fraction: 5, double: 12 }

const typed = (type: keyof typeof TYPES, count: number, bytes: Buffer) => ({
  type: TYPES[type],
  count,
  bytes,
})

export const shorts = (...values: number[]) => typed('short', values.length, little.u16(...values))
export const fraction = (top: number, bottom: number) => typed('fraction', 1, little.u32(top, bottom))
export const double = (value: number) => typed('double', 1, little.f64(value))
/** A tag that points to a structure elsewhere. A function gets the offset at which its bytes will be. */
export const pointer = (content) => ({ content })
/** A tag that points to a directory, as Exif's does. */
export const directory = (tags) => pointer((at: number) => directoryAt(at, tags, () => 0))

/** A number is a LONG, a string is ASCII, and a buffer is bytes. */
function entryOf(value) {
  if (typeof value === 'number') return typed('long', 1, little.u32(value))
  if (typeof value === 'string') return typed('text', value.length + 1, joined(value, '\0'))
  return Buffer.isBuffer(value) ? typed('bytes', value.length, value) : value
}

function directoryAt(start: number, tags, nextOf: (end: number) => number) {
  const all = Object.entries(tags)
  const values: Buffer[] = []
  let end = start + 6 + 12 * all.length
  function place(content) {
    const [at, bytes] = [end, typeof content === 'function' ? content(end) : content]
    values.push(bytes)
    end += bytes.length
    return at
  }
  const table = all.map(([tag, value]) => {
    const { type, count, bytes } = entryOf(value.content ? place(value.content) : value)
    const field = bytes.length > 4 ? little.u32(place(bytes)) : padded(bytes, 4)
    return [little.u16(Number(tag), type), little.u32(count), field]
  })
  return joined(little.u16(all.length), table, little.u32(nextOf(end)), values)
}

export function tiffOf(...pages) {
  let file = joined('II*\0', little.u32(8))
  for (const [index, tags] of pages.entries())
    file = joined(
      file,
      directoryAt(file.length, tags, (end) => (index + 1 < pages.length ? end : 0)),
    )
  return file
}

/** The tags of a page that holds the ramp in 16 bits. */
export const rampPage = (width = 8, height = 6, samples = ramp(width, height, 37)) => ({
  256: width,
  257: height,
  258: 16,
  273: pointer(little.u16(...samples)),
  279: 2 * width * height,
})
