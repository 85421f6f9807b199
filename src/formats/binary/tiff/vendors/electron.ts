// The private tags of electron microscopes and their cameras.

import { Cursor } from '../../../bytes/cursor.ts'
import { rounded, wallTime } from '../../../findings.ts'
import type { Directory } from '../directory.ts'
import { addStructure, type ImageFindings, type Structure } from '../image-findings.ts'
import { addText, textIn } from '../texts/texts.ts'

const [FEI_SFEG, FEI_HELIOS] = [34680, 34682]
const [ZEISS, ZEISS_UNICODE] = [34118, 34119]

/** Beside its settings, Thermo Fisher may write 100 kB of Base64 that repeats them as XML. */
export const readFeiMemento = async (_: ImageFindings, page: Directory, tag: number): Promise<boolean> =>
  tag === FEI_SFEG && page.has(FEI_HELIOS) && /^[\w+/]{100}/.test(await page.text(tag))

/** Newer versions of SmartSEM write their settings twice. The copy in UTF-16 is the one that is read. */
export const readZeissDouble = (_: ImageFindings, page: Directory, tag: number): boolean =>
  tag === ZEISS && (page.entries.get(ZEISS_UNICODE)?.length ?? 0) >= (page.entries.get(ZEISS)?.length ?? 0)

const TESCAN = 50431
const TESCAN_SECTIONS: Readonly<Record<number, string>> = { 2: 'MAIN', 3: 'SEM', 4: 'GAMA', 5: 'FIB' }
const MAX_TESCAN_BLOCKS = 32

/** Blocks, each with its length and kind. Those of text are the sections of Tescan's `.hdr` files. */
export async function readTescan(image: ImageFindings, page: Directory, tag: number): Promise<boolean> {
  const part = tag === TESCAN && page.part(tag)
  if (!part) return false
  let text = ''
  for (let at = 0, blocks = 0; at + 6 <= part.size && blocks < MAX_TESCAN_BLOCKS; blocks++) {
    const header = new Cursor(await part.read(at, 6))
    const [length, section] = [header.number('u32'), TESCAN_SECTIONS[header.number('u16')]]
    if (length < 2 || at + 4 + length > part.size) break
    if (section) text += `[${section}]\n${await textIn(part.slice(at + 6, length - 2))}\n`
    at += 4 + length
  }
  addText(image, image.found, 'Tescan', text)
  return text !== ''
}

const TVIPS = 37706
const TVIPS_BYTES = 6312
const [TVIPS_DATE, TVIPS_PIXEL_SIZE] = [584, 2968]
// biome-ignore format: a table
const TVIPS_HEADER: Structure = [
  [244, 'ImageName', ['utf16', 160]], [404, 'ImageFolder', ['utf16', 160]], [564, 'ImageSizeX', 'i32'],
  [568, 'ImageSizeY', 'i32'], [592, 'Comment', ['utf16', 1024]], [TVIPS_PIXEL_SIZE, 'PixelSizeX', 'f32', 'nm'],
  [2972, 'PixelSizeY', 'f32', 'nm'], [3112, 'TemType', ['utf16', 160]], [3272, 'TemHighTension', 'f32', 'V'],
  [3532, 'TemMode', 'i32'], [3536, 'TemMagnification', 'f32', 'x'], [3540, 'TemMagnificationCorrection', 'f32'],
  [3544, 'PostMagnification', 'f32'], [3768, 'CameraType', ['utf16', 160]],
  [3928, 'PhysicalPixelSizeX', 'f32', 'nm'], [3932, 'PhysicalPixelSizeY', 'f32', 'nm'], [3944, 'BinningX', 'i32'],
  [3948, 'BinningY', 'i32'], [3952, 'ExposureTime', 'f32', 'ms'], [3956, 'Gain', 'f32'],
  [3960, 'ReadoutRate', 'f32'], [3964, 'FlatfieldDescription', ['utf16', 160]], [4128, 'Dose', 'f32'],
]

/** The tag points to the header of EM-MENU. Only the second version of that has numbers with sure units. */
export async function readTvips(image: ImageFindings, page: Directory, tag: number): Promise<boolean> {
  const offset = tag === TVIPS && (await structureOffset(page, tag))
  if (!offset || (await page.cursor(offset, 4)).number('i32') !== 2) return false
  const header = await page.cursor(offset, TVIPS_BYTES)
  addStructure(image.found.group('TVIPS'), header, TVIPS_HEADER)
  image.pixelSize(header.to(TVIPS_PIXEL_SIZE).number('f32'), 'nm')
  const [date, seconds] = [header.to(TVIPS_DATE).number('u32'), header.number('u32')]
  if (date) image.acquired(wallTime(Date.UTC(date >> 16, ((date >> 8) & 255) - 1, date & 255, 0, 0, seconds)))
  return true
}

/** A structure is either the value of its tag, or lies where a single number points. */
async function structureOffset(page: Directory, tag: number): Promise<number | undefined> {
  const entry = page.entries.get(tag)
  return entry?.count === 1 ? page.number(tag) : entry?.offset
}

const SIS = 33560
const [SIS_BYTES, SIS_CALIBRATION_BYTES, SIS_CALIBRATION] = [60, 112, 1]
const MAX_SIS_PARTS = 32

/** Olympus Soft Imaging: a header with the time, and a list of parts, of which one is the calibration. */
export async function readSis(image: ImageFindings, page: Directory, tag: number): Promise<boolean> {
  const offset = tag === SIS && (await structureOffset(page, tag))
  if (!offset) return false
  const header = await page.cursor(offset, SIS_BYTES)
  if (header.text(4) !== 'SIS0') return false
  const found = image.found.group('OlympusSIS')
  const [minute, hour, day, month, year = 0] = header.to(10).numbers('i16', 5)
  const time = day ? wallTime(Date.UTC(1900 + year, month, day, hour, minute)) : undefined
  found.add('DateTime', time)
  // The standard tag has the seconds too.
  if (!image.dateTime) image.acquired(time)
  found.add('Name', header.to(26).text(32) || undefined)
  const parts = await page.cursor(offset + SIS_BYTES, 8 * Math.min(header.number('u16'), MAX_SIS_PARTS))
  while (parts.left > 0) {
    const [kind, start] = [parts.number('u16'), parts.skip(2).number('u32')]
    if (kind !== SIS_CALIBRATION) continue
    const part = await page.cursor(start, SIS_CALIBRATION_BYTES)
    const metres = 10 ** part.to(10).number('i16')
    const [x, y] = part.numbers('f64', 2).map((size) => rounded(size * metres))
    found.add('PixelSizeX', x, 'm')
    found.add('PixelSizeY', y, 'm')
    // An image without a calibration has pixels of one metre.
    if (x === 1) image.noPixelSize()
    image.pixelSize(x, 'm')
    addStructure(found, part, [
      [36, 'Magnification', 'f64', 'x'],
      [46, 'CameraName', ['text', 34]],
      [80, 'PictureType', ['text', 32]],
    ])
  }
  return true
}
