// The picture in a DICOM file's pixel data: plain samples, or compressed frames that are cut into fragments.

import { Cursor } from '../../bytes/cursor.ts'
import { unpackBits } from '../../bytes/unpack.ts'
import type { View } from '../../format.ts'
import { requireDrawable } from '../../pictures/canvas.ts'
import { damaged, MAX_PIECE_BYTES, type Source, tooBig, unsupported } from '../../source.ts'
import { jpeg } from '../jpeg/jpeg.ts'
import { isFrame, MARKER, readFrame, segmentsOf } from '../jpeg/segments.ts'
import { type DataSet, ITEM, startOf, UNDEFINED_LENGTH } from './elements.ts'
import { unpackJpegLs } from './jpeg-ls.ts'
import { unpackLosslessJpeg } from './lossless-jpeg.ts'
import { plainPicture, type Shape } from './samples.ts'
import { numberIn, textIn } from './values.ts'

const COMPRESSED = '1.2.840.10008.1.2.'
const RLE = '5'
const LOSSLESS_JPEG = ['4.57', '4.70']
const JPEG_LS = ['4.80', '4.81']
const LOSSY_JPEG = ['4.50', '4.51']
const ITEM_START_BYTES = 8
const MAX_FRAGMENTS = 10_000
const RLE_HEADER_WORDS = 16
// The start of a JPEG, and Adobe's segment that says that its components are red, green and blue.
const RGB_START = '\xff\xd8\xff\xee\0\x0eAdobe\0\x64\0\0\0\0\0'

export async function pictureOf(source: Source, set: DataSet): Promise<View | undefined> {
  const pixels = set.get('PixelData') ?? set.get('FloatPixelData') ?? set.get('DoubleFloatPixelData')
  if (!pixels) return undefined
  const [width = 0, height = 0, samples = 1, bits = 0, frames = 1] = [
    'Columns',
    'Rows',
    'SamplesPerPixel',
    'BitsAllocated',
    'NumberOfFrames',
  ].map((keyword) => numberIn(set, keyword))
  if ((samples !== 1 && samples !== 3) || (bits !== 1 && !(bits > 0 && bits % 8 === 0)))
    throw unsupported('type of pixels')
  requireDrawable({ width, height, channels: samples })
  const shape = { width, height, samples, bits, hasMore: frames > 1 }
  const data = source.slice(pixels.offset)
  if (pixels.length === UNDEFINED_LENGTH) return compressedPicture(source, data, set, shape)

  // In this space, each two pixels are stored as two brightnesses and one colour.
  const hasPairs = samples === 3 && textIn(set, 'PhotometricInterpretation').endsWith('_422')
  const layout = hasPairs ? 'pairs' : numberIn(set, 'PlanarConfiguration') ? 'planes' : 'pixels'
  const frameBytes = (width * height * (hasPairs ? 2 : samples) * bits) / 8
  const present = Math.min(frames, Math.min(pixels.length, data.size) / frameBytes)
  const middle = Number.isInteger(frameBytes) ? Math.floor(present / 2) : 0
  const frame = data.slice(middle * frameBytes, Math.ceil(frameBytes))
  return plainPicture({ ...shape, source: frame, order: pixels.order, layout }, set, source)
}

async function compressedPicture(
  source: Source,
  data: Source,
  set: DataSet,
  shape: Shape,
): Promise<View | undefined> {
  const syntax = textIn(set, 'TransferSyntaxUID').replace(COMPRESSED, '')
  if (syntax === RLE) {
    const planes = data.over(unpackRle(await firstFrame(data, () => true), shape))
    return plainPicture({ ...shape, source: planes, order: 'big', layout: 'planes' }, set, source)
  }
  if (LOSSLESS_JPEG.includes(syntax) || JPEG_LS.includes(syntax)) {
    const unpack = JPEG_LS.includes(syntax) ? unpackJpegLs : unpackLosslessJpeg
    const pixels = data.over(unpack(await firstFrame(data, endsJpeg), shape))
    return plainPicture({ ...shape, source: pixels, order: 'little', layout: 'pixels' }, set, source)
  }
  if (!LOSSY_JPEG.includes(syntax)) throw unsupported('compression')
  const frame = await firstFrame(data, endsJpeg)
  const isRgb = textIn(set, 'PhotometricInterpretation') === 'RGB' && (await mayBeRgb(data.over(frame)))
  const marked = isRgb ? Buffer.concat([Buffer.from(RGB_START, 'latin1'), frame.subarray(2)]) : frame
  const view = await jpeg.view?.(data.over(marked))
  // A browser cannot show the DICOM file, as it could the JPEG inside.
  return view && { ...view, shownAs: undefined, hasMore: shape.hasMore }
}

/**
 * Slide scanners say only outside the JPEG that its colours are not transformed. Other programs say so wrongly,
 * but their JPEG is JFIF or has less detail in some components.
 */
async function mayBeRgb(frame: Source): Promise<boolean> {
  for await (const segment of segmentsOf(frame)) {
    if (segment.marker === MARKER.firstApplication) break
    if (isFrame(segment.marker))
      return (await readFrame(segment)).components.every(({ across, down }) => across * down === 1)
  }
  return false
}

// A byte of padding may follow the marker that ends an image.
const endsJpeg = (fragment: Buffer): boolean => fragment.subarray(-3).includes('ffd9', 0, 'hex')

/** The first item is a table of offsets, and the fragments follow it. */
async function firstFrame(data: Source, isLast: (fragment: Buffer) => boolean): Promise<Buffer> {
  const fragments: Buffer[] = []
  for (let at = 0, bytes = 0; ; ) {
    const { tag, length } = startOf(await data.read(at, ITEM_START_BYTES), {
      order: 'little',
      isExplicit: false,
    })
    if (tag !== ITEM) break
    if (at > 0) {
      bytes += length
      if (bytes > MAX_PIECE_BYTES || fragments.length === MAX_FRAGMENTS) throw tooBig()
      const fragment = await data.read(at + ITEM_START_BYTES, length)
      fragments.push(fragment)
      if (isLast(fragment)) break
    }
    at += ITEM_START_BYTES + length
  }
  return Buffer.concat(fragments)
}

/** Each byte of each sample has a segment of its own, the most significant first. This gives big-endian planes. */
function unpackRle(packed: Buffer, { width, height, samples, bits }: Shape): Uint8Array {
  const [count, ...offsets] = new Cursor(packed).numbers('u32', RLE_HEADER_WORDS)
  const [area, size] = [width * height, bits / 8]
  if (count !== samples * size || count > offsets.length) throw damaged()
  if (area * count > MAX_PIECE_BYTES) throw tooBig()
  const planes = new Uint8Array(area * count)
  for (const [segment, offset] of offsets.slice(0, count).entries()) {
    const start = Math.floor(segment / size) * area * size + (segment % size)
    unpackBits(packed.subarray(offset), area).forEach((byte, at) => {
      planes[start + at * size] = byte
    })
  }
  return planes
}
