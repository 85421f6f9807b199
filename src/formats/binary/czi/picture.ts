// Chooses and decodes the picture of a CZI file. Each subblock is one tile of one plane, and the directory gives
// its place along every dimension: X, Y, Z, C for the channel, T for the time, M for the tile of a mosaic.

import { zstdDecompressSync } from 'node:zlib'
import { BYTES_OF, Cursor } from '../../bytes/cursor.ts'
import type { Picture } from '../../pictures/picture.ts'
import { type Raster, rasterPicture } from '../../pictures/raster.ts'
import { damaged, MAX_PIECE_BYTES, type Source, tooBig, unsupported } from '../../source.ts'
import { jpeg } from '../jpeg/jpeg.ts'
import { countOf, segmentAt, segmentOf } from './segments.ts'

const [UNCOMPRESSED, JPEG, JPEG_XR, ZSTD, ZSTD_WITH_HEADER] = [0, 1, 4, 5, 6]
const ENTRIES_AT = 128
const ENTRY_BYTES = 32
const DIMENSION_BYTES = 20
// The first entries are enough to choose from.
const MAX_ENTRIES = 5000
const MAX_DIMENSIONS = 16
// The headers of subblocks, of attachments and of their directory are padded to this size.
const PADDED_BYTES = 256
const ATTACHMENT_BYTES = 128

// biome-ignore format: a table
const PIXEL_TYPES: Readonly<Record<number, Pick<Raster, 'type' | 'colours' | 'pixelBytes'>>> = {
  0: { type: 'u8' }, 1: { type: 'u16' }, 2: { type: 'f32' }, 12: { type: 'i32' }, 13: { type: 'f64' },
  3: { type: 'u8', colours: 'bgr' }, 4: { type: 'u16', colours: 'bgr' }, 8: { type: 'f32', colours: 'bgr' },
  9: { type: 'u8', colours: 'bgr', pixelBytes: 4 },
}

interface Subblock {
  readonly pixelType: number
  readonly offset: number
  readonly compression: number
  readonly dimensions: ReadonlyMap<string, { start: number; size: number; stored: number }>
}

export async function pictureOf(source: Source): Promise<Picture | undefined> {
  const subblocks = await subblocksOf(source)
  const chosen = choose(subblocks)
  // One tile says little about a mosaic, and the thumbnail shows all of it.
  const isMosaic = new Set(subblocks.map((subblock) => startOf(subblock, 'M'))).size > 1
  const canDecode = chosen && [UNCOMPRESSED, JPEG, ZSTD, ZSTD_WITH_HEADER].includes(chosen.compression)
  const thumbnail = isMosaic || !canDecode ? await thumbnailOf(source) : undefined
  if (chosen && !canDecode && !thumbnail)
    throw unsupported(chosen.compression === JPEG_XR ? 'JPEG XR compression' : 'compression')
  const picture = thumbnail ?? (chosen && (await decode(source, chosen)))
  return picture && { ...picture, shownAs: undefined, hasMore: subblocks.length > 1 }
}

async function subblocksOf(source: Source): Promise<Subblock[]> {
  const directory = await segmentOf(source, 'ZISRAWDIRECTORY')
  if (!directory) return []
  const count = Math.min(await countOf(directory), MAX_ENTRIES)
  const most = count * (ENTRY_BYTES + MAX_DIMENSIONS * DIMENSION_BYTES)
  const cursor = new Cursor(await directory.readUpTo(ENTRIES_AT, most))
  return Array.from({ length: count }, () => {
    if (cursor.text(2) !== 'DV') throw damaged()
    const [pixelType, offset] = [cursor.number('u32'), cursor.number('u64')]
    const compression = cursor.skip(4).number('u32')
    const dimensions = new Map()
    for (let left = cursor.skip(6).number('u32'); left > 0; left--) {
      const [name, [start, size, , stored]] = [cursor.text(4), cursor.numbers('i32', 4)]
      dimensions.set(name, { start, size, stored: stored || size })
    }
    return { pixelType, offset, compression, dimensions }
  })
}

const startOf = ({ dimensions }: Subblock, name: string): number => dimensions.get(name)?.start ?? 0

/** The middle slice of the first scene, time and channel, from the widest view that a pyramid has. */
function choose(subblocks: readonly Subblock[]): Subblock | undefined {
  const spanOf = ({ dimensions }: Subblock): number => dimensions.get('X')?.size ?? 0
  const compare = (a: Subblock, b: Subblock): number =>
    ['S', 'T', 'C'].map((name) => startOf(a, name) - startOf(b, name)).find(Boolean) ??
    (spanOf(b) - spanOf(a) || startOf(a, 'M') - startOf(b, 'M'))
  const [first] = subblocks.toSorted(compare)
  const stack = subblocks.filter((subblock) => first && compare(first, subblock) === 0)
  return stack.sort((a, b) => startOf(a, 'Z') - startOf(b, 'Z'))[stack.length >> 1]
}

async function decode(source: Source, subblock: Subblock): Promise<Picture | undefined> {
  const { compression, dimensions } = subblock
  const segment = await segmentAt(source, subblock.offset, 'ZISRAWSUBBLOCK')
  const sizes = new Cursor(await segment.read(0, 16))
  const [metadataBytes, dataBytes] = [sizes.number('u32'), sizes.skip(4).number('u64')]
  const headerBytes = Math.max(PADDED_BYTES, 16 + ENTRY_BYTES + dimensions.size * DIMENSION_BYTES)
  const data = segment.slice(headerBytes + metadataBytes, dataBytes)
  if (compression === JPEG) return jpegOf(data)

  const pixels = PIXEL_TYPES[subblock.pixelType]
  if (!pixels) throw unsupported('type of pixels')
  const [width, height] = [dimensions.get('X')?.stored ?? 0, dimensions.get('Y')?.stored ?? 0]
  const pixelBytes = pixels.pixelBytes ?? BYTES_OF[pixels.type] * (pixels.colours ? 3 : 1)
  const plain =
    compression === UNCOMPRESSED ? data : await unpack(data, compression, width * height * pixelBytes)
  return rasterPicture(plain, { ...pixels, offset: 0, width, height })
}

/** The optional header starts with its own size, and may say that all low bytes come before all high ones. */
async function unpack(data: Source, compression: number, size: number): Promise<Source> {
  if (size > MAX_PIECE_BYTES) throw tooBig()
  data.spend('unpacked', size)
  const packed = await data.read(0, data.size)
  const headerBytes = compression === ZSTD_WITH_HEADER ? packed.readUInt8(0) : 0
  const isSplit = headerBytes === 3 && (packed.readUInt8(2) & 1) === 1
  let bytes: Uint8Array
  try {
    bytes = zstdDecompressSync(packed.subarray(headerBytes), { maxOutputLength: size })
  } catch {
    throw damaged()
  }
  const half = bytes.length >> 1
  return data.over(isSplit ? bytes.map((_, at) => bytes[(at >> 1) + (at & 1) * half] ?? 0) : bytes)
}

async function thumbnailOf(source: Source): Promise<Picture | undefined> {
  const directory = await segmentOf(source, 'ZISRAWATTDIR')
  if (!directory) return undefined
  const count = Math.min(await countOf(directory), MAX_ENTRIES)
  for (let at = 0; at < count; at++) {
    const entry = new Cursor(await directory.read(PADDED_BYTES + at * ATTACHMENT_BYTES, ATTACHMENT_BYTES))
    if (entry.to(40).text(8) !== 'JPG' || entry.text(80) !== 'Thumbnail') continue
    const attachment = await segmentAt(source, entry.to(12).number('u64'), 'ZISRAWATTACH')
    return jpegOf(attachment.slice(PADDED_BYTES, await countOf(attachment)))
  }
  return undefined
}

async function jpegOf(data: Source): Promise<Picture | undefined> {
  const view = await jpeg.view?.(data)
  return view && 'draw' in view ? view : undefined
}
