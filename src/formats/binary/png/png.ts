// PNG. Its settings are in chunks of text and of Exif, which may come before or after the pixels.

import { Cursor } from '../../bytes/cursor.ts'
import { inflateStart } from '../../bytes/unpack.ts'
import { type Findings, wallTime } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { PNG_SIGNATURE } from '../../pictures/write-png.ts'
import type { Source } from '../../source.ts'
import { ImageFindings } from '../tiff/image-findings.ts'
import { readExif } from '../tiff/settings.ts'
import { addText, textIn } from '../tiff/texts/texts.ts'
import { type Chunk, chunksOf, FRAME_BYTES, readHeader } from './chunks.ts'
import { openPng } from './picture.ts'

const TAIL_BYTES = 256 * 1024
// A keyword, and in international text a language and a translation.
const MAX_PREAMBLE_BYTES = 512
const PER_METRE = 1

export const png: Format = {
  name: 'PNG',
  recognise: (head) => PNG_SIGNATURE.equals(head.subarray(0, 8)),
  async read(source, found) {
    const { width, height, bits, colourType } = await readHeader(source)
    const image = new ImageFindings(found)
    image.width = width
    const own = found.group('PNG')
    own.add('ImageWidth', width)
    own.add('ImageHeight', height)
    own.add('BitDepth', bits)
    own.add('ColorType', colourType)
    for await (const chunk of chunksBesidePixels(source))
      await found.faults.attempt(() => addChunk(image, own, chunk))
  },
  view: openPng,
}

/** The pixels may be in thousands of chunks, so what follows them is looked for from the end of the file. */
async function* chunksBesidePixels(source: Source): AsyncGenerator<Chunk> {
  for await (const chunk of chunksOf(source)) {
    if (chunk.type === 'IDAT')
      return yield* lastChunks(source, Math.max(chunk.start, source.size - TAIL_BYTES))
    yield chunk
  }
}

async function* lastChunks(source: Source, from: number): AsyncGenerator<Chunk> {
  const tail = await source.readUpTo(from, TAIL_BYTES)
  // Going backwards, a chunk starts where a length leads exactly to the chunk that was found last.
  let first = tail.lastIndexOf('IEND') - 4
  if (first < 0) return
  for (let at = first - FRAME_BYTES; at >= 0; at--) {
    if (tail.readUInt32BE(at) !== first - at - FRAME_BYTES) continue
    const type = tail.toString('latin1', at + 4, at + 8)
    if (type === 'IDAT') break
    if (/^[a-z]{4}$/i.test(type)) first = at
  }
  yield* chunksOf(source, from + first)
}

async function addChunk(image: ImageFindings, own: Findings, { type, body }: Chunk): Promise<void> {
  if (type === 'eXIf') return readExif(body, image)
  if (!['tEXt', 'zTXt', 'iTXt', 'pHYs', 'tIME'].includes(type)) return
  const cursor = new Cursor(await body.readUpTo(0, MAX_PREAMBLE_BYTES), 'big')
  if (type === 'pHYs') {
    const [across = 0, down] = cursor.numbers('u32', 2)
    own.add('PixelsPerUnitX', across)
    own.add('PixelsPerUnitY', down)
    if (cursor.number('u8') === PER_METRE) image.dotSize(1e6 / across)
  } else if (type === 'tIME') {
    const [year, [month = 1, ...rest]] = [cursor.number('u16'), cursor.numbers('u8', 5)]
    own.add('ModifyDate', `${wallTime(Date.UTC(year, month - 1, ...rest))}Z`)
  } else await addTextChunk(image, own, type, body, cursor)
}

async function addTextChunk(image: ImageFindings, own: Findings, type: string, body: Source, cursor: Cursor) {
  // ImageMagick copies Exif as `exif:Model`, and whole blocks in hexadecimal as "raw profiles".
  const keyword = cursor.terminated().replace(/^exif:/, '')
  if (/^(?:Raw profile|gps)/i.test(keyword)) return
  const isPacked = type === 'iTXt' ? cursor.number('u8') !== 0 : type === 'zTXt'
  if (type !== 'tEXt') cursor.skip(1)
  // The language, and the keyword in that language.
  if (type === 'iTXt') for (let count = 0; count < 2; count++) cursor.terminated()
  const written = body.slice(cursor.at)
  const text = isPacked ? body.over(await inflateStart(written, 'zlib', body.left.text + 1)) : written
  addText(image, own, keyword, await textIn(text))
}
