// Gatan's DigitalMicrograph files, DM3 and DM4. Their tags hold a list of images, each with its own settings, and
// the layout of the window that showed them, which is left out. One of the images is usually a thumbnail.

import { type Findings, rounded } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { type Source, Unreadable } from '../../source.ts'
import { knownUnit } from '../../values/units.ts'
import { acquiredOf, clockIn, isoDate, stampOf } from './dates.ts'
import { axesOf, viewOfImage } from './image.ts'
import { isEntry, numberAt, readTags, type Tag, tagAt, textAt } from './tags.ts'

const THUMBNAIL_TYPE = 23
const MAX_IMAGES = 4
// Longer lists have an entry for each frame.
const MAX_ENTRIES = 5

// biome-ignore format: a table
const UNITS = new Map(Object.entries({
  'Microscope Info.Voltage': 'V', 'Microscope Info.STEM Camera Length': 'mm',
  'Stage Position.Stage Alpha': '°', 'Stage Position.Stage Beta': '°',
  'Stage Position.Stage X': 'µm', 'Stage Position.Stage Y': 'µm', 'Stage Position.Stage Z': 'µm',
  'DigiScan.Sample Time': 'µs', 'DigiScan.Flyback': 'µs', 'DigiScan.Rotation': '°',
  'EDS.Live time': 's', 'EDS.Real time': 's',
  'Detector Info.Azimuthal angle': '°', 'Detector Info.Elevation angle': '°', 'Detector Info.Solid angle': 'sr',
}))
// The program writes a zero for these if the microscope did not tell it.
const ZERO_IF_UNKNOWN = /^Microscope Info\.(?:Voltage|Probe Current|Working Distance)|^DataBar\.Beam Current/
// These describe a dialog, and repeat the values beside them.
const DIALOG = /^(?:Microscope|Session) Info\.Items$/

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
    const { images, stop } = await readImages(source)
    for (const image of images.slice(0, MAX_IMAGES)) {
      addDerived(found.group('Derived'), image)
      addTags(found, image, stampOf(settingsOf(image)))
    }
    if (stop) throw stop
  },

  async view(source) {
    const { images, stop } = await readImages(source)
    if (images[0]) return viewOfImage(source, images[0], images.length > 1)
    if (stop) throw stop
    return undefined
  },
}

/** `stop` is why the tags after these could not be read. */
async function readImages(source: Source): Promise<{ images: Tag[]; stop?: Error }> {
  const root: Tag = { name: '', tags: [] }
  let stop: Error | undefined
  try {
    await readTags(source, root)
  } catch (error) {
    if (!(error instanceof Unreadable || error instanceof RangeError)) throw error
    stop = error
  }
  const images = tagAt(root, 'ImageList')?.tags ?? []
  const listed = tagAt(root, 'Thumbnails')?.tags.map((thumbnail) => numberAt(thumbnail, 'ImageIndex'))
  // The list of thumbnails is at the end, so a file that was cut short has lost it.
  const startsWithOne = images.length > 1 && numberAt(images[0], 'ImageData', 'DataType') === THUMBNAIL_TYPE
  const thumbnails = new Set(listed ?? (startsWithOne ? [0] : []))
  return { images: images.filter((_, at) => !thumbnails.has(at)), stop }
}

/** A stack that was built from single images keeps the tags of the first. */
const settingsOf = (image: Tag): Tag | undefined =>
  tagAt(image, 'ImageTags', 'source', 'Tags at creation') ?? tagAt(image, 'ImageTags')

function addDerived(derived: Findings, image: Tag): void {
  const across = axesOf(image).find((axis) => !axis.isSpectral)
  if (across && knownUnit(across.unit)?.dimension === 'm1')
    derived.add('PixelSize', rounded(Math.abs(across.scale)), across.unit)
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

/** Many doubles passed through a 32-bit float, which made 0.05 into 0.05000000074505806. */
const meant = (value: number | boolean): number | boolean =>
  typeof value === 'number' && !Number.isInteger(value) && Math.fround(value) === value
    ? rounded(value)
    : value

/** The entries of a list become the values of the list's own key. */
function addTags(found: Findings, group: Tag, stamp: number | undefined): void {
  const clock = clockIn(group)
  const add = (name: string, tag: Tag): void => {
    const path = `${group.name}.${name}`
    if (DIALOG.test(path) || (numberAt(tag) === 0 && ZERO_IF_UNKNOWN.test(path))) return
    const { value, tags } = tag
    if (typeof value === 'string') found.add(name, isoDate(value, clock, stamp) ?? (value || undefined))
    else if (value) found.add(name, value.map(meant), UNITS.get(path))
    else if (tags.every(isEntry)) for (const entry of tags.slice(0, MAX_ENTRIES)) add(name, entry)
    else addTags(found.group(name), tag, stamp)
  }
  for (const tag of group.tags) if (tag.name) add(tag.name, tag)
}
