// Draws a JPEG the way up that its Exif block says, as a browser does.

import { isFault } from '../../faults.ts'
import { Canvas, requireDrawable } from '../../pictures/canvas.ts'
import type { Picture } from '../../pictures/picture.ts'
import { damaged, type Source } from '../../source.ts'
import { Directory } from '../tiff/directory.ts'
import { TAG } from '../tiff/tags.ts'
import { blockSideFor, JpegDecoder, scaled } from './decode.ts'
import { type Frame, isFrame, readFrame, type Segment, segmentsOf } from './segments.ts'

const EXIF_PREFIX = 'Exif\0\0'
// The orientations in which the stored columns, or the stored rows, are shown in reverse order.
const REVERSED_COLUMNS = [2, 3, 7, 8]
const REVERSED_ROWS = [3, 4, 6, 7]
const FIRST_TURNED = 5

export async function exifIn({ body }: Segment): Promise<Source | undefined> {
  const start = await body.readUpTo(0, EXIF_PREFIX.length)
  return start.toString('latin1') === EXIF_PREFIX ? body.slice(EXIF_PREFIX.length) : undefined
}

export async function openJpeg(source: Source): Promise<Picture> {
  let exif: Source | undefined
  for await (const segment of segmentsOf(source)) {
    if (isFrame(segment.marker)) return pictureOf(source, await readFrame(segment), await orientationIn(exif))
    exif ??= await exifIn(segment)
  }
  throw damaged()
}

async function orientationIn(exif: Source | undefined): Promise<number> {
  try {
    return (exif && (await (await Directory.first(exif)).number(TAG.Orientation))) ?? 1
  } catch (error) {
    if (isFault(error)) return 1
    throw error
  }
}

function pictureOf(source: Source, frame: Frame, orientation: number): Picture {
  const isTurned = orientation >= FIRST_TURNED && orientation <= 8
  const shown = (width: number, height: number) =>
    isTurned ? { width: height, height: width } : { width, height }
  if (frame.width * frame.height === 0) throw damaged()
  // Detectors seldom fill the range of 12 bits, and browsers cannot show such a file.
  const stretched = frame.bits > 8

  async function draw(maxSide: number): Promise<Canvas> {
    const samples = frame.width * frame.height * frame.components.length
    const side = blockSideFor(Math.max(frame.width, frame.height), maxSide, samples)
    const [width, height] = [scaled(frame.width, side), scaled(frame.height, side)]
    const shape = { ...shown(width, height), channels: frame.components.length < 3 ? 1 : 3 } as const
    requireDrawable(shape)
    const decoder = new JpegDecoder(side)
    await decoder.read(source)
    const canvas = new Canvas(shape, maxSide, stretched ? undefined : [0, 255])
    let count = 0
    for (const channels of decoder.rows()) {
      const line = REVERSED_ROWS.includes(orientation) ? height - ++count : count++
      for (const [channel, row] of channels.entries()) {
        if (REVERSED_COLUMNS.includes(orientation)) row.reverse()
        if (isTurned) for (let y = 0; y < width; y++) canvas.add(line, y, channel, 1, () => row[y] ?? 0)
        else canvas.add(0, line, channel, width, (x) => row[x] ?? 0)
      }
    }
    return canvas
  }

  const picture = { ...shown(frame.width, frame.height), bits: frame.bits, draw }
  return stretched ? { ...picture, stretched } : { ...picture, shownAs: 'image/jpeg' }
}
