import { damaged, type Source, tooBig } from '../../source.ts'

const TAGS = {
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  photometric: 262,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripSizes: 279,
  planar: 284,
  predictor: 317,
  palette: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileSizes: 325,
  sampleFormat: 339,
} as const

export type TagName = keyof typeof TAGS

const NAMES = new Map(Object.entries(TAGS).map(([name, tag]) => [tag as number, name as TagName]))
// BYTE, SHORT, LONG and LONG8.
const TYPE_BYTES: Readonly<Record<number, number>> = { 1: 1, 3: 2, 4: 4, 16: 8 }
const MAX_ENTRIES = 4096
// Room for a palette of 16 bits.
const MAX_VALUES = 3 * 65_536

export interface Directory {
  readonly tags: Partial<Record<TagName, readonly number[]>>
  readonly bigEndian: boolean
  readonly hasMore: boolean
}

export const isTiff = (head: Buffer): boolean =>
  /^(4949(2a|2b)00|4d4d00(2a|2b))/.test(head.toString('hex', 0, 4))

/** The tags that say how the first image of a TIFF or BigTIFF file is stored. */
export async function readDirectory(source: Source): Promise<Directory> {
  const header = await source.read(0, 16)
  const bigEndian = header[0] === 0x4d
  function uint(bytes: Buffer, at: number, size: number): number {
    if (size === 8) return Number(bigEndian ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at))
    return bigEndian ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size)
  }
  const [word, countBytes] = uint(header, 2, 2) === 43 ? [8, 8] : [4, 2]
  const entryBytes = 4 + 2 * word
  const start = uint(header, word, word)
  const count = uint(await source.read(start, countBytes), 0, countBytes)
  if (count > MAX_ENTRIES) throw damaged()
  const entries = await source.read(start + countBytes, count * entryBytes + word)

  const tags: Directory['tags'] = {}
  for (let at = 0; at < count * entryBytes; at += entryBytes) {
    const name = NAMES.get(uint(entries, at, 2))
    const size = TYPE_BYTES[uint(entries, at + 2, 2)]
    if (!name || !size || tags[name]) continue
    const length = uint(entries, at + 4, word)
    if (length > MAX_VALUES) throw tooBig()
    const place = entries.subarray(at + 4 + word)
    const values = length * size <= word ? place : await source.read(uint(place, 0, word), length * size)
    tags[name] = Array.from({ length }, (_, index) => uint(values, index * size, size))
  }
  return { tags, bigEndian, hasMore: uint(entries, count * entryBytes, word) !== 0 }
}
