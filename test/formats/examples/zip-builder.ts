// Writes zip archives, also of kinds that ordinary tools will not write.

import { crc32, deflateRawSync } from 'node:zlib'
import { joined, little } from '../example.ts'

const { u16, u32, u64 } = little
const OVERFLOW = 0xffff_ffff

interface Options {
  isStored?: boolean
  isZip64?: boolean
  /** Further names for the first member's bytes. */
  aliases?: string[]
}

export function zipOf(members: Record<string, string | Buffer>, options: Options = {}): Buffer {
  const { isStored, isZip64, aliases = [] } = options
  const bodies: Buffer[] = []
  const entries: Buffer[] = []
  let offset = 0
  for (const [name, content] of Object.entries(members)) {
    const bytes = Buffer.from(content)
    const packed = isStored ? bytes : deflateRawSync(bytes)
    const start = [u16(20, 0, isStored ? 0 : 8, 0, 33), u32(crc32(bytes))]
    const extra = isZip64
      ? joined(u16(0x5455, 1), '\0', u16(1, 24), u64(bytes.length, packed.length, offset))
      : ''
    const sizes = isZip64 ? u32(OVERFLOW, OVERFLOW) : u32(packed.length, bytes.length)
    for (const listed of offset === 0 ? [name, ...aliases] : [name]) {
      const place = [u16(listed.length, extra.length, 0, 0, 0), u32(0, isZip64 ? OVERFLOW : offset)]
      entries.push(joined('PK\x01\x02', u16(20), start, sizes, place, listed, extra))
    }
    const body = joined(
      'PK\x03\x04',
      start,
      u32(packed.length, bytes.length),
      u16(name.length, 0),
      name,
      packed,
    )
    bodies.push(body)
    offset += body.length
  }
  const directory = joined(entries)
  const count = entries.length
  const end64 = [
    ['PK\x06\x06', u64(44), u16(45, 45), u32(0, 0), u64(count, count, directory.length, offset)],
    ['PK\x06\x07', u32(0), u64(offset + directory.length), u32(1)],
  ]
  const place = isZip64 ? u32(OVERFLOW, OVERFLOW) : u32(directory.length, offset)
  return joined(bodies, directory, isZip64 ? end64 : [], 'PK\x05\x06', u16(0, 0, count, count), place, u16(0))
}
