// JPEG. Its settings are in the segments before the first scan: Exif, XMP, comments and vendors' own. Some
// instruments append text after the end of the image.

import { hasSignature } from '../../bytes/signature.ts'
import type { Findings } from '../../findings.ts'
import type { Format } from '../../format.ts'
import type { Source } from '../../source.ts'
import { ImageFindings } from '../tiff/image-findings.ts'
import { readExif } from '../tiff/settings.ts'
import { addText, textIn } from '../tiff/texts/texts.ts'
import { addFlir } from './flir.ts'
import { exifIn, openJpeg } from './picture.ts'
import { isFrame, MARKER, readFrame, type Segment, segmentsOf } from './segments.ts'

const XMP_PREFIX = 'http://ns.adobe.com/xap/1.0/\0'
// The rest of a long XMP packet, which holds pictures such as depth maps.
const XMP_EXTENSION_PREFIX = 'http://ns.adobe.com/xmp/'
const [FLIR_PREFIX, FLIR_HEADER_BYTES] = ['FLIR\0', 8]
// Segments of other programs start with a short name, and go on in binary.
const MIN_TEXT_CHARS = 32
const TRAILER_BYTES = 128 * 1024

export const jpeg: Format = {
  name: 'JPEG',
  recognise: (head) => hasSignature(head, '\xff\xd8\xff'),
  async read(source, found) {
    const image = new ImageFindings(found)
    const own = found.group('JPEG')
    const notes: Segment[] = []
    // The size comes last, but vendors' settings cannot be worked out without it.
    await found.faults.attempt(async () => {
      for await (const segment of segmentsOf(source)) {
        if (segment.marker === MARKER.scan) break
        if (segment.marker >= MARKER.firstApplication) notes.push(segment)
        if (!isFrame(segment.marker)) continue
        const { width, height, bits, components } = await readFrame(segment)
        image.width = width
        own.add('ImageWidth', width)
        own.add('ImageHeight', height)
        own.add('BitsPerSample', bits)
        own.add('ColorComponents', components.length)
      }
    })
    const flir: Buffer[] = []
    for (const segment of notes) await found.faults.attempt(() => addSegment(image, own, segment, flir))
    if (flir.length > 0) await found.faults.attempt(() => addFlir(found, Buffer.concat(flir)))
    await found.faults.attempt(() => addTrailer(image, own, source))
  },
  view: openJpeg,
}

async function addSegment(
  image: ImageFindings,
  own: Findings,
  segment: Segment,
  flir: Buffer[],
): Promise<void> {
  const { marker, body } = segment
  const start = (await body.readUpTo(0, XMP_PREFIX.length)).toString('latin1')
  const exif = await exifIn(segment)
  if (exif) await readExif(exif, image)
  else if (marker === MARKER.comment) addText(image, own, 'Comment', await textIn(body))
  else if (start === XMP_PREFIX) addText(image, own, 'XMP', await textIn(body.slice(XMP_PREFIX.length)))
  else if (start.startsWith(FLIR_PREFIX)) flir.push(await body.readUpTo(FLIR_HEADER_BYTES, body.size))
  else if (!start.startsWith(XMP_EXTENSION_PREFIX)) {
    const text = await textIn(body)
    if (text.length >= MIN_TEXT_CHARS) addText(image, own, `APP${marker - MARKER.firstApplication}`, text)
  }
}

async function addTrailer(image: ImageFindings, own: Findings, source: Source): Promise<void> {
  const tail = await source.readUpTo(Math.max(0, source.size - TRAILER_BYTES), TRAILER_BYTES)
  const end = tail.lastIndexOf(Uint8Array.of(0xff, MARKER.end))
  const text = end < 0 ? '' : await textIn(source.over(tail.subarray(end + 2)))
  if (text.length >= MIN_TEXT_CHARS) addText(image, own, 'Trailer', text)
}
