// Gatan's DigitalMicrograph files, DM3 and DM4. Their tags hold a list of images, each with its own settings, and
// the layout of the window that showed them, which is left out. One of the images is usually a thumbnail.

import { Faults } from '../../faults.ts'
import { type Findings, rounded } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { addPixelSize } from '../../settings/derived.ts'
import type { Source } from '../../source.ts'
import { acquiredOf, stampOf } from './dates.ts'
import { axesOf, viewOfImage } from './image.ts'
import { addTags } from './settings.ts'
import { numberAt, readTags, type Tag, tagAt, textAt } from './tags.ts'

const THUMBNAIL_TYPE = 23
const MAX_IMAGES = 4

export const dm: Format = {
  name: 'Gatan DM',

  recognise(head) {
    if (head.length < 32) return false
    const version = head.readUInt32BE(0)
    if (version !== 3 && version !== 4) return false
    // The byte order and the root's two flags are 0 or 1, and its first tag follows its count.
    const [order, firstTag] = version === 3 ? [8, 18] : [12, 26]
    const flags = [head.readUInt32BE(order), head.readUInt8(order + 4), head.readUInt8(order + 5)]
    return flags.every((flag) => flag <= 1) && [20, 21].includes(head.readUInt8(firstTag))
  },

  async read(source, found) {
    const images = await readImages(source, found.faults)
    for (const image of images.slice(0, MAX_IMAGES)) {
      addDerived(found, image)
      addTags(found, image, stampOf(settingsOf(image)))
    }
  },

  async view(source) {
    const faults = new Faults()
    const images = await readImages(source, faults)
    if (images[0]) return viewOfImage(source, images[0], images.length > 1)
    faults.rethrow()
    return undefined
  },
}

/** Those that come before any damage. */
async function readImages(source: Source, faults: Faults): Promise<Tag[]> {
  const root: Tag = { name: '', tags: [] }
  await faults.attempt(() => readTags(source, root))
  const images = tagAt(root, 'ImageList')?.tags ?? []
  const listed = tagAt(root, 'Thumbnails')?.tags.map((thumbnail) => numberAt(thumbnail, 'ImageIndex'))
  // The list of thumbnails is at the end, so a file that was cut short has lost it.
  const startsWithOne = images.length > 1 && numberAt(images[0], 'ImageData', 'DataType') === THUMBNAIL_TYPE
  const thumbnails = new Set(listed ?? (startsWithOne ? [0] : []))
  return images.filter((_, at) => !thumbnails.has(at))
}

/** A stack that was built from single images keeps the tags of the first. */
const settingsOf = (image: Tag): Tag | undefined =>
  tagAt(image, 'ImageTags', 'source', 'Tags at creation') ?? tagAt(image, 'ImageTags')

function addDerived(found: Findings, image: Tag): void {
  const across = axesOf(image).find((axis) => !axis.isSpectral)
  if (across) addPixelSize(found, Math.abs(across.scale), across.unit)
  const derived = found.group('Derived')
  derived.add('Acquired', acquiredOf(settingsOf(image)))

  const microscope = tagAt(settingsOf(image), 'Microscope Info')
  const indicated = numberAt(microscope, 'Indicated Magnification')
  // For a diffraction pattern, the same tag holds the camera length.
  const isPattern =
    textAt(microscope, 'Imaging Mode').includes('DIFFRACTION') &&
    !/STEM|SCANNING/.test(textAt(microscope, 'Illumination Mode') + textAt(microscope, 'Operation Mode'))
  if (indicated && isPattern) derived.add('CameraLength', rounded(indicated), 'mm')
  else if (indicated) derived.add('Magnification', rounded(indicated), 'x')
}
