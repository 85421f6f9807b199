// DigitalMicrograph exports the calibration of each axis in tags of its own, and the image's settings in one
// more, as they would be in a DM file.

import { rounded } from '../../../findings.ts'
import type { Source } from '../../../source.ts'
import { acquiredOf, stampOf } from '../../dm/dates.ts'
import { addTags } from '../../dm/settings.ts'
import { numberAt, readTags, type Tag, textAt } from '../../dm/tags.ts'
import type { Directory } from '../directory.ts'
import type { ImageFindings } from '../image-findings.ts'

const [GATAN_UNIT, GATAN_SCALE, GATAN_SETTINGS] = [65003, 65009, 65027]
// biome-ignore format: a table
const GATAN_NAMES: Readonly<Record<number, string>> = {
  65003: 'XUnit', 65004: 'YUnit', 65005: 'ZUnit', 65006: 'XOrigin', 65007: 'YOrigin', 65008: 'ZOrigin',
  65009: 'XScale', 65010: 'YScale', 65011: 'ZScale', 65012: 'XUnitName', 65013: 'YUnitName', 65014: 'ZUnitName',
  65022: 'IntensityUnit', 65023: 'IntensityUnitName', 65024: 'IntensityOrigin', 65025: 'IntensityScale',
}

export async function readGatan(image: ImageFindings, page: Directory, tag: number): Promise<boolean> {
  if (page.entries.get(GATAN_SCALE)?.type !== 'f64') return false
  const settings = tag === GATAN_SETTINGS && page.part(tag)
  if (settings) await addSettings(image, settings)
  const name = GATAN_NAMES[tag]
  if (!name) return Boolean(settings)
  const isText = page.entries.get(tag)?.isText
  const unit = /^[XYZ]Scale/.test(name) ? await page.text(tag - GATAN_SCALE + GATAN_UNIT) : ''
  const value = isText ? await page.text(tag) : await page.number(tag)
  image.found.group('DigitalMicrograph').add(name, value, unit)
  if (tag === GATAN_SCALE) image.pixelSize(Number(value), unit)
  return true
}

async function addSettings(image: ImageFindings, part: Source): Promise<void> {
  const root: Tag = { name: '', tags: [] }
  await image.found.faults.attempt(() => readTags(part, root))
  addTags(image.found.group('DigitalMicrograph').group('ImageTags'), root, stampOf(root))
  image.found.group('Derived').add('Acquired', acquiredOf(root))
  // For a diffraction pattern, the same tag holds the camera length.
  if (!textAt(root, 'Microscope Info', 'Imaging Mode').includes('DIFFRACTION'))
    image.magnification(rounded(numberAt(root, 'Microscope Info', 'Indicated Magnification') ?? 0))
}
