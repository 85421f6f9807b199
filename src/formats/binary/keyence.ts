// Keyence's laser microscopes. A .vk4 file has a table of offsets to its conditions and images. A .vk6 or .vk7
// file is a bitmap and then a zip archive, one of whose members is such a file.

import { Cursor } from '../bytes/cursor.ts'
import { hasSignature, startOf } from '../bytes/signature.ts'
import { Archive } from '../bytes/zip-archive.ts'
import { type Findings, wallTime } from '../findings.ts'
import type { Format } from '../format.ts'
import type { Picture } from '../pictures/picture.ts'
import { topographPicture } from '../pictures/topograph.ts'
import { addPixelSize } from '../settings/derived.ts'
import { damaged, HEAD_BYTES, type Source } from '../source.ts'

const CONDITIONS_OFFSET_AT = 12
const HEIGHTS_OFFSET_AT = 36
const CONDITIONS_BYTES = 304
// With the palette.
const IMAGE_HEADER_BYTES = 28 + 768

// The conditions are 32-bit integers. Some count in tenths or thousandths.
// biome-ignore format: a table
const CONDITIONS: readonly [name: string, index: number, divisor?: number, unit?: string][] = [
  ['distance', 16, 1, 'nm'], ['pitch', 17, 1, 'nm'], ['optical_zoom', 18, 10], ['lens_magnification', 24, 10, 'x'],
  ['PMT_gain', 26], ['PMT_offset', 27], ['ND_filter', 28], ['shutter_speed', 32], ['camera_gain', 36],
  ['x_length_per_pixel', 42, 1, 'pm'], ['y_length_per_pixel', 43, 1, 'pm'], ['z_length_per_digit', 44, 1, 'pm'],
  ['numerical_aperture', 56, 1000],
]
const PIXEL_SIZE_INDEX = 42

export const keyence: Format = {
  name: 'Keyence VK',
  recognise: (head) => /^VK(?:4_.{4}\0{4}|[67].{4}BM)/s.test(startOf(head)),
  async read(source, found) {
    await readConditions(await vk4Of(source, HEAD_BYTES), found)
  },
  view: async (source) => heightsOf(await vk4Of(source)),
}

/** With a limit, only the start of an archive's member is unpacked. */
async function vk4Of(source: Source, limit?: number): Promise<Source> {
  if (hasSignature(await source.head(), 'VK4')) return source
  const archive = await Archive.open(source)
  const entry = archive.find('Vk4File')
  if (!entry) throw damaged()
  return limit ? source.over(await archive.read(entry, limit)) : archive.open(entry)
}

const offsetAt = async (vk4: Source, at: number): Promise<number> => (await vk4.read(at, 4)).readUInt32LE()

async function readConditions(vk4: Source, found: Findings): Promise<void> {
  const bytes = await vk4.read(await offsetAt(vk4, CONDITIONS_OFFSET_AT), CONDITIONS_BYTES)
  const values = new Cursor(bytes).numbers('i32', CONDITIONS_BYTES / 4)
  const group = found.group('measurement_conditions')
  for (const [name, index, divisor = 1, unit] of CONDITIONS)
    group.add(name, (values[index] ?? 0) / divisor, unit)
  const [, year = 0, month = 1, ...dayAndTime] = values.slice(0, 7)
  const derived = found.group('Derived')
  derived.add('Manufacturer', 'Keyence')
  if (year > 0) derived.add('Acquired', wallTime(Date.UTC(year, month - 1, ...dayAndTime)))
  addPixelSize(found, values[PIXEL_SIZE_INDEX] ?? 0, 'pm')
}

async function heightsOf(vk4: Source): Promise<Picture | undefined> {
  const start = await offsetAt(vk4, HEIGHTS_OFFSET_AT)
  if (start === 0) return undefined
  const [width = 0, height = 0, bits] = new Cursor(await vk4.read(start, 12)).numbers('u32', 3)
  const type = bits === 16 ? 'u16' : 'u32'
  return topographPicture(vk4, { offset: start + IMAGE_HEADER_BYTES, type, width, height, hasMore: true })
}
