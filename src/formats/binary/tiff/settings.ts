// Turns the tags of a TIFF into settings. The Exif block of a JPEG or a PNG is a TIFF without pixels.

import { MAX_LIST_VALUES } from '../../fields/index-limits.ts'
import { type Findings, rounded } from '../../findings.ts'
import type { Source } from '../../source.ts'
import { Directory, type Entry } from './directory.ts'
import { type ImageFindings, MICROMETRES_PER_INCH } from './image-findings.ts'
import { readPages } from './pages.ts'
import { type Named, PASSED_OVER, standardName, TAG } from './tags.ts'
import { addText, textIn, xmlIn } from './texts/texts.ts'
import { VENDOR_TAGS } from './vendors/vendors.ts'

const FIRST_PRIVATE_TAG = 32_768
const [INCH, CENTIMETRE, MICROMETRE] = [2, 3, 5]
// A comment starts with the name of its encoding.
const COMMENT_PREFIX = /^(?:ASCII\0{3}|UNICODE\0|JIS\0{5}|\0{8})/

export async function readTiffSettings(source: Source, image: ImageFindings): Promise<void> {
  const { main, other } = await readPages(source)
  image.width = (await main.number(TAG.ImageWidth)) ?? Number.NaN
  // The other page has a size and a resolution of its own, which are not those of the picture.
  const isNew = (tag: number): boolean => !main.has(tag) && (tag >= FIRST_PRIVATE_TAG || isTextOf(other, tag))
  await addPages(image, image.found.group('TIFF'), [
    [main, () => true],
    ...(other ? [[other, isNew] as const] : []),
  ])
}

export async function readExif(source: Source, image: ImageFindings): Promise<void> {
  const page = await Directory.first(source)
  // Programs that resize a picture often leave its old size here.
  const isWanted = (tag: number): boolean => tag !== TAG.ImageWidth && tag !== TAG.ImageLength
  await addPages(image, image.found.group('Exif'), [[page, isWanted]])
}

const isTextOf = (page: Directory | undefined, tag: number): boolean =>
  tag === TAG.XMP || page?.entries.get(tag)?.isText === true

type Choice = readonly [page: Directory, isWanted: (tag: number) => boolean]

async function addPages(image: ImageFindings, found: Findings, pages: readonly [Choice, ...Choice[]]) {
  const [[main]] = pages
  await image.found.faults.attempt(async () => {
    image.resolution = (await main.number(TAG.XResolution)) ?? Number.NaN
    image.dateTime = await main.text(TAG.DateTime)
  })
  let exif = main
  for (const [page, isWanted] of pages) {
    await addTags(image, found, page, isWanted)
    if (!page.has(TAG.ExifIFD) || !isWanted(TAG.ExifIFD)) continue
    await image.found.faults.attempt(async () => {
      const offset = await page.number(TAG.ExifIFD)
      if (!offset) return
      exif = await page.at(offset)
      await addTags(image, image.found.group('Exif'), exif, () => true)
    })
  }
  await image.found.faults.attempt(() => deriveFromStandardTags(image, main, exif))
}

async function addTags(image: ImageFindings, found: Findings, ...[page, isWanted]: Choice): Promise<void> {
  for (const [tag, entry] of page.entries) {
    if (PASSED_OVER.has(tag) || !isWanted(tag)) continue
    await image.found.faults.attempt(async () => {
      for (const read of VENDOR_TAGS) if (await read(image, page, tag)) return
      await addTag(image, found, page, tag, entry)
    })
  }
}

async function addTag(image: ImageFindings, found: Findings, page: Directory, tag: number, entry: Entry) {
  const named = standardName(tag)
  const [name, unit]: Named = named ?? [`Tag${tag}`]
  const isBytes = entry.type === 'u8' && (entry.isText || entry.count > 1)
  if (!isBytes) {
    if (!named || entry.count > MAX_LIST_VALUES) return
    const numbers = await page.numbers(tag)
    return found.add(name, [...new Set(entry.isFraction ? numbers.map(withoutNoise) : numbers)], unit)
  }
  let part = page.source.slice(entry.offset, entry.length)
  if (tag === TAG.UserComment && COMMENT_PREFIX.test((await part.readUpTo(0, 8)).toString('latin1')))
    part = part.slice(8)
  addText(image, found, name, (await textIn(part)) || (await xmlIn(part)))
}

/** A fraction such as 1/3 has no last digit, but 5928571/1000000 keeps all of its own. */
const withoutNoise = (value: number): number => Number(value.toPrecision(12))

/** These count only where no vendor's part has said better. */
async function deriveFromStandardTags(image: ImageFindings, main: Directory, exif: Directory): Promise<void> {
  const original = await exif.text(TAG.DateTimeOriginal)
  image.acquired(original + (await exif.text(TAG.OffsetTimeOriginal)), original)
  image.acquired(original)
  image.acquired(await exif.text(TAG.DateTimeDigitized))
  image.acquired(image.dateTime)

  // Renishaw gives the width of the field of view where the standard wants the pixels for each unit.
  if (
    (await main.text(TAG.Make)) === 'Renishaw' &&
    (await exif.number(TAG.FocalPlaneResolutionUnit)) === MICROMETRE
  )
    image.pixelSize(rounded(((await exif.number(TAG.FocalPlaneXResolution)) ?? 0) / image.width), 'µm')
  const unit = (await main.number(TAG.ResolutionUnit)) ?? INCH
  if (unit === INCH) image.dotSize(MICROMETRES_PER_INCH / image.resolution)
  if (unit === CENTIMETRE) image.dotSize(10_000 / image.resolution)
}
