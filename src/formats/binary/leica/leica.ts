// The settings and the first picture of the images that Leica's LAS AF and LAS X save.

import { allAt, firstAt, membersOf, numberAt, textAt } from '../../fields/look-up.ts'
import type { Member, Tree } from '../../fields/tree.ts'
import { group, setting } from '../../fields/tree.ts'
import type { Findings } from '../../findings.ts'
import type { Format } from '../../format.ts'
import type { Picture } from '../../pictures/picture.ts'
import { rasterPicture } from '../../pictures/raster.ts'
import { addMagnification, addPixelSize } from '../../settings/derived.ts'
import { fileTime } from '../../settings/times.ts'
import { damaged, type Source } from '../../source.ts'
import { isContainer, open } from './container.ts'

const [X, Y, Z] = [1, 2, 3]
const FLOATS = 1
const RED_TAG = 1

// biome-ignore format: a table
const UNITS = {
  Pinhole: 'm', StagePosX: 'm', StagePosY: 'm', ZPosition: 'm', PixelDwellTime: 's', LineTime: 's', FrameTime: 's',
  CycleTime: 's', ExposureTime: 's', ScanSpeed: 'Hz', LaserLine: 'nm', Wavelength: 'nm',
}
// Tables for each frame or tile, the look of the viewer, and every filter that a wheel holds.
const LEFT_OUT = new Set(['TimeStampList', 'Tile', 'ChannelScalingInfo', 'LUT_List', 'WheelName'])

export const leica: Format = { name: 'Leica LIF', recognise: isContainer, read, view }

const descriptionOf = (element: Tree): Tree | undefined =>
  firstAt(element, 'Data', 'Image', 'ImageDescription')

const dimensionsOf = (element: Tree): Tree[] =>
  allAt(descriptionOf(element), 'Dimensions', 'DimensionDescription')

const dimensionOf = (element: Tree, id: number): Tree | undefined =>
  dimensionsOf(element).find((dimension) => numberAt(dimension, 'DimID') === id)

async function read(source: Source, found: Findings): Promise<void> {
  const { images, stop } = await open(source)
  for (const element of images) {
    const image = firstAt(element, 'Data', 'Image')
    addPixelSize(found, ...pixelSizeOf(element))
    found.group('Derived').add('Acquired', dateOf(image))
    addMagnification(found, objectiveOf(image))
    const members = [setting('Name', textAt(element, 'Name')), ...membersOf(image)]
    found.group('Image').addMembers(members, { units: UNITS, revise, isDated: true })
  }
  if (stop) throw stop
}

function revise(member: Member): Member | undefined {
  const { name, tree } = member
  const isUnused =
    (name === 'Detector' && textAt(tree, 'IsActive') === '0') ||
    (name === 'LaserLineSetting' && numberAt(tree, 'IntensityDev') === 0)
  if (isUnused || LEFT_OUT.has(name)) return undefined
  // LAS AF writes each setting as a record that holds its name.
  const variant = textAt(tree, 'Variant')
  if (name === 'ScannerSettingRecord')
    return setting(textAt(tree, 'Identifier') ?? name, variant, textAt(tree, 'Unit'))
  if (name === 'FilterSettingRecord')
    return group(textAt(tree, 'ObjectName') ?? name, [setting(textAt(tree, 'Attribute') ?? name, variant)])
  return member
}

/** The length reaches from the centre of the first pixel to that of the last. */
function pixelSizeOf(element: Tree): [size: number, unit: string | undefined] {
  const x = dimensionOf(element, X)
  const size = Math.abs(numberAt(x, 'Length')) / (numberAt(x, 'NumberOfElements') - 1)
  return [size, textAt(x, 'Unit')]
}

/** LAS AF has no setting for the magnification. */
function objectiveOf(image: Tree | undefined): string | undefined {
  const records = allAt(image, 'Attachment', 'HardwareSetting', 'FilterSetting', 'FilterSettingRecord')
  return textAt(
    records.find((record) => textAt(record, 'Attribute') === 'Objective'),
    'Variant',
  )
}

function dateOf(image: Tree | undefined): string | undefined {
  const [listed, stamp] = [textAt(image, 'TimeStampList'), firstAt(image, 'TimeStampList', 'TimeStamp')]
  return fileTime(
    listed
      ? Number.parseInt(listed, 16)
      : numberAt(stamp, 'HighInteger') * 2 ** 32 + numberAt(stamp, 'LowInteger'),
  )
}

async function view(source: Source): Promise<Picture | undefined> {
  const { images, pixelsOf } = await open(source)
  const element = images.find(
    (image) => dimensionsOf(image).length > 1 && numberAt(image, 'Memory', 'Size') !== 0,
  )
  if (!element) return undefined
  const pixels = await pixelsOf(element)
  if (!pixels) throw damaged()

  // A scan along Z or over time has that axis in place of Y.
  const [x, y] = dimensionsOf(element).sort((a, b) => numberAt(a, 'DimID') - numberAt(b, 'DimID'))
  const z = numberAt(y, 'DimID') === Y ? dimensionOf(element, Z) : undefined
  const middle = z ? Math.floor(numberAt(z, 'NumberOfElements') / 2) * numberAt(z, 'BytesInc') : 0
  const channels = allAt(descriptionOf(element), 'Channels', 'ChannelDescription')
  const [first] = channels.sort((a, b) => numberAt(a, 'BytesInc') - numberAt(b, 'BytesInc'))
  const [bits, tag] = [numberAt(first, 'Resolution'), numberAt(first, 'ChannelTag')]
  const isFloat = numberAt(first, 'DataType') === FLOATS
  const pixelBytes = numberAt(x, 'BytesInc')
  const isColour = tag > 0 && pixelBytes >= 3 * Math.ceil(bits / 8)
  return rasterPicture(pixels, {
    offset: middle + numberAt(first, 'BytesInc'),
    type: bits <= 8 ? 'u8' : bits <= 16 ? (isFloat ? 'f16' : 'u16') : isFloat ? 'f32' : 'u32',
    colours: isColour ? (tag === RED_TAG ? 'rgb' : 'bgr') : undefined,
    width: numberAt(x, 'NumberOfElements'),
    height: numberAt(y, 'NumberOfElements'),
    pixelBytes,
    rowBytes: numberAt(y, 'BytesInc'),
    hasMore: images.length > 1 || dimensionsOf(element).length > 2 || channels.length > (isColour ? 3 : 1),
  })
}
