// The private tags of atomic force microscopes.

import { Cursor } from '../../../bytes/cursor.ts'
import { rounded } from '../../../findings.ts'
import { parseDate } from '../../../values/dates.ts'
import type { Directory } from '../directory.ts'
import { addStructure, type ImageFindings, type Structure } from '../image-findings.ts'
import type { Named } from '../tags.ts'

const [JPK_START, JPK_LENGTH, JPK_REFLECT, JPK_PIXELS] = [0x8003, 0x8042, 0x8045, 0x8046]
const [JPK_FIRST, JPK_CHANNEL, JPK_SLOTS, JPK_LAST] = [0x8000, 0x8050, 0x8080, 0x83ff]
// biome-ignore format: a table
const JPK_SCAN = new Map<number, Named>([
  [0x8000, ['FileFormatVersion']], [0x8001, ['ProgramVersion']], [0x8002, ['SavedByProgram']],
  [JPK_START, ['StartDate']], [0x8004, ['Name']], [0x8005, ['Comment']], [0x8006, ['EndDate']], [0x8007, ['Sample']],
  [0x8008, ['UniqueID']], [0x8009, ['AccountName']], [0x8010, ['CantileverComment']],
  [0x8011, ['CantileverSpringConst', 'N/m']], [0x8030, ['FeedbackMode']], [0x8031, ['FeedbackPGain']],
  [0x8032, ['FeedbackIGain']], [0x8033, ['FeedbackSetpoint']], [0x8040, ['GridX0', 'm']], [0x8041, ['GridY0', 'm']],
  [JPK_LENGTH, ['GridULength', 'm']], [0x8043, ['GridVLength', 'm']], [0x8044, ['GridTheta', 'rad']],
  [JPK_PIXELS, ['GridILength']], [0x8047, ['GridJLength']], [0x8049, ['ScanrateFrequency', 'Hz']],
  [0x804a, ['ScanrateDutycycle']], [0x804b, ['Motion']],
])
// biome-ignore format: a table
const JPK_CHANNELS = new Map<number, Named>([
  [JPK_CHANNEL, ['Channel']], [0x8051, ['ChannelRetrace']], [0x8052, ['ChannelFancyName']],
])

/** JPK describes the scan beside a thumbnail. Each further image is one channel. */
export const isJpk = (page: Directory): boolean => page.has(JPK_START) && page.has(JPK_LENGTH)

/** The scan starts at the bottom, unless its grid is reflected. */
export const isJpkBottomUp = async (page: Directory | undefined): Promise<boolean> =>
  page !== undefined && isJpk(page) && !(await page.number(JPK_REFLECT))

/** Dates end in the name of their zone, which may be one that several zones share. */
const withoutUnclearZone = (text: string): string =>
  parseDate(text)?.type === 'date' ? text : text.replace(/(?<=:\d\d\.\d{3}) [A-Z]+$/, '')

export async function readJpk(image: ImageFindings, page: Directory, tag: number): Promise<boolean> {
  if (tag < JPK_FIRST || tag > JPK_LAST) return false
  const isChannel = page.has(JPK_CHANNEL) && page.has(JPK_SLOTS)
  if (!isJpk(page) && !isChannel) return false
  const [name, unit] = (isJpk(page) ? JPK_SCAN : JPK_CHANNELS).get(tag) ?? []
  if (!name) return true
  const value = page.entries.get(tag)?.isText
    ? withoutUnclearZone(await page.text(tag))
    : await page.number(tag)
  image.found.group('JPK').add(name, value, unit)
  if (tag === JPK_START) image.acquired(String(value))
  if (tag === JPK_LENGTH)
    image.pixelSize(rounded(Number(value) / ((await page.number(JPK_PIXELS)) ?? 0)), 'm')
  return true
}

const [PARK_MAGIC, PARK_DATA, PARK_HEADER] = [50432, 50434, 50435]
const [PARK_PIXELS, PARK_SCAN_SIZE, PARK_BYTES] = [100, 140, 260]
// biome-ignore format: a table
const PARK: Structure = [
  [4, 'SourceName', ['utf16', 64]], [68, 'ImageMode', ['utf16', 16]], [PARK_PIXELS, 'Width', 'u32'],
  [104, 'Height', 'u32'], [108, 'Angle', 'f64', '°'], [PARK_SCAN_SIZE, 'ScanSizeX', 'f64', 'µm'],
  [148, 'ScanSizeY', 'f64', 'µm'], [156, 'OffsetX', 'f64', 'µm'], [164, 'OffsetY', 'f64', 'µm'],
  [172, 'ScanRate', 'f64', 'Hz'], [180, 'SetPoint', 'f64'], [188, 'SetPointUnit', ['utf16', 16]],
  [204, 'TipBias', 'f64', 'V'], [212, 'SampleBias', 'f64', 'V'], [220, 'DataGain', 'f64'],
  [244, 'DataUnit', ['utf16', 16]],
]

/** Park Systems keeps the heights and their header in tags. The TIFF's own image shows them in colour. */
export async function readPark(image: ImageFindings, page: Directory, tag: number): Promise<boolean> {
  if (!page.has(PARK_MAGIC)) return false
  const part = tag === PARK_HEADER && page.part(tag)
  if (!part) return tag === PARK_DATA
  const header = new Cursor(await part.read(0, PARK_BYTES))
  addStructure(image.found.group('Park'), header, PARK)
  image.pixelSize(
    rounded(header.to(PARK_SCAN_SIZE).number('f64') / header.to(PARK_PIXELS).number('u32')),
    'µm',
  )
  return true
}
