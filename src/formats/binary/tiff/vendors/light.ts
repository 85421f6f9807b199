// The private tags of light microscopes and of their programs.

import { Cursor } from '../../../bytes/cursor.ts'
import { type Findings, rounded } from '../../../findings.ts'
import { oleTime } from '../../../settings/times.ts'
import type { Directory } from '../directory.ts'
import { addStructure, type ImageFindings, type Structure } from '../image-findings.ts'
import type { Named } from '../tags.ts'
import { addText, textIn } from '../texts/texts.ts'

const [IMAGEJ_LENGTHS, IMAGEJ_PARTS] = [50838, 50839]

/** ImageJ keeps the settings of the file that it opened as text, in the first of several parts. */
export async function readImageJInfo(image: ImageFindings, page: Directory, tag: number): Promise<boolean> {
  const parts = tag === IMAGEJ_PARTS && page.part(tag)
  if (!parts) return false
  const [start = 0, length = 0] = await page.numbers(IMAGEJ_LENGTHS, 2)
  // The kinds of the parts are written as numbers, so their letters are in the file's byte order.
  if (/^(IJIJinfo|JIJIofni)$/.test((await parts.readUpTo(0, 8)).toString('latin1')))
    addText(image, image.found.group('ImageJ'), 'Info', await textIn(parts.slice(start, length)))
  return true
}

const LSM = 34412
const [LSM_BYTES, LSM_VOXEL_SIZE, LSM_SCAN_OFFSET] = [128, 40, 124]
// biome-ignore format: a table
const LSM_HEADER: Structure = [
  [8, 'DimensionX', 'i32'], [12, 'DimensionY', 'i32'], [16, 'DimensionZ', 'i32'], [20, 'DimensionChannels', 'i32'],
  [24, 'DimensionTime', 'i32'], [LSM_VOXEL_SIZE, 'VoxelSizeX', 'f64', 'm'], [48, 'VoxelSizeY', 'f64', 'm'],
  [56, 'VoxelSizeZ', 'f64', 'm'], [88, 'ScanType', 'u16'], [112, 'TimeInterval', 'f64', 's'],
]
// The highest byte of an entry's code says which kind of block it belongs to.
// biome-ignore format: a table
const LSM_BLOCKS: Readonly<Record<number, string>> = {
  16: 'Recording', 64: 'Track', 80: 'Laser', 112: 'DetectionChannel', 144: 'IlluminationChannel',
}
// biome-ignore format: a table
const LSM_ENTRIES = new Map<number, Named>([
  [0x10000001, ['Name']], [0x10000002, ['Description']], [0x10000003, ['Notes']], [0x10000004, ['Objective']],
  [0x10000016, ['ZoomX']], [0x10000047, ['User']], [0x4000000c, ['Name']], [0x40000019, ['PixelTime', 'µs']],
  [0x50000001, ['Name']], [0x50000003, ['Power']], [0x70000003, ['DetectorGainFirst']],
  [0x70000009, ['PinholeDiameter', 'µm']], [0x7000000c, ['PointDetectorName']], [0x70000010, ['FilterName']],
  [0x70000014, ['ChannelName']], [0x70000026, ['DyeName']], [0x90000002, ['Power']],
  [0x90000003, ['Wavelength', 'nm']],
])
const [LSM_START_TIME, LSM_BLOCK_END] = [0x10000036, 0xffffffff]
const [LSM_BLOCK, LSM_TEXT, LSM_DOUBLE] = [0, 2, 5]
const MAX_LSM_ENTRIES = 5000

/** Zeiss LSM: a header with the size of the stack, which points to nested blocks with the scan's settings. */
export async function readLsm(image: ImageFindings, page: Directory, tag: number): Promise<boolean> {
  const part = tag === LSM && page.part(tag)
  if (!part) return false
  const found = image.found.group('LSM')
  const header = new Cursor(await part.read(0, LSM_BYTES))
  addStructure(found, header, LSM_HEADER)
  image.pixelSize(header.to(LSM_VOXEL_SIZE).number('f64'), 'm')
  const offset = header.to(LSM_SCAN_OFFSET).number('u32')
  if (offset) await addLsmScan(image, found, page, offset)
  return true
}

async function addLsmScan(
  image: ImageFindings,
  found: Findings,
  page: Directory,
  start: number,
): Promise<void> {
  for (let at = start, depth = 0, entries = 0; entries < MAX_LSM_ENTRIES; entries++) {
    const [code = 0, type, length = 0] = (await page.cursor(at, 12)).numbers('u32', 3)
    if (type === LSM_BLOCK) depth += code === LSM_BLOCK_END ? -1 : 1
    if (depth <= 0) return
    const [name, unit] = LSM_ENTRIES.get(code) ?? []
    if (name || code === LSM_START_TIME) {
      const cursor = await page.cursor(at + 12, length)
      const value =
        type === LSM_TEXT ? cursor.text(length) : cursor.number(type === LSM_DOUBLE ? 'f64' : 'i32')
      if (name) found.group(LSM_BLOCKS[code >>> 24] ?? '').add(name, value, unit)
      else if (value) image.acquired(oleTime(Number(value)))
    }
    at += 12 + length
  }
}

const METAMORPH = 33628
const [IS_CALIBRATED, X_CALIBRATION, CALIBRATION_UNITS] = [3, 4, 6]
const MAX_METAMORPH_PAIRS = 256

/** MetaMorph's stacks have pairs of a code and a value or offset. Other settings are in the description. */
export async function readMetaMorph(image: ImageFindings, page: Directory, tag: number): Promise<boolean> {
  const entry = tag === METAMORPH && page.entries.get(tag)
  if (!entry) return false
  const list = await page.cursor(entry.offset, 8 * Math.min(entry.count, MAX_METAMORPH_PAIRS))
  const pairs = new Map<number, number>()
  while (list.left > 0) pairs.set(list.number('u32'), list.number('u32'))
  const [sizeAt, unitAt] = [pairs.get(X_CALIBRATION), pairs.get(CALIBRATION_UNITS)]
  if (!pairs.get(IS_CALIBRATED) || !sizeAt || !unitAt) return true
  const fraction = await page.cursor(sizeAt, 8)
  const size = rounded(fraction.number('u32') / fraction.number('u32'))
  const length = Math.min((await page.cursor(unitAt, 4)).number('u32'), 32)
  const unit = (await page.cursor(unitAt + 4, length)).text(length)
  image.found.group('MetaMorph').add('XCalibration', size, unit)
  image.pixelSize(size, unit)
  return true
}
