// Nikon's NIS-Elements saves images as ND2 files: named chunks of settings and of frames, and at the end a map
// from their names to their offsets. Files from before 2008 are JPEG 2000 instead, and are not read.

import { DAY } from '../../../time.ts'
import { Cursor } from '../../bytes/cursor.ts'
import { inflateStart } from '../../bytes/unpack.ts'
import { allAt, numberAt, textAt } from '../../fields/look-up.ts'
import type { Group, Member, Tree } from '../../fields/tree.ts'
import { group, setting } from '../../fields/tree.ts'
import type { Findings } from '../../findings.ts'
import type { Format } from '../../format.ts'
import type { Picture } from '../../pictures/picture.ts'
import { rasterPicture } from '../../pictures/raster.ts'
import { addMagnification, addPixelSize } from '../../settings/derived.ts'
import { budgetedLines, pairsOf } from '../../settings/pairs.ts'
import { damaged, type Source, unsupported } from '../../source.ts'
import { variantOf } from './variant.ts'

const CHUNK_MARK = 0x0abeceda
const CHUNK_HEADER_BYTES = 16
const MAP_MARK = 'ND2 CHUNK MAP SIGNATURE 0000001!'
// Each frame starts with its time.
const PIXELS_AT = 8
const [LOSSLESS, LOSSY] = [0, 1]
const FLOATS = 2
const Z_LOOP = 4
const JULIAN_DAY_OF_1970 = 2_440_587.5

/** The chunks of settings. In version 3 the first part of the name ends with `LV`. */
const CHUNKS = {
  Attributes: ['ImageAttributes', '!'],
  Calibration: ['ImageCalibration', '|0!'],
  TextInfo: ['ImageTextInfo', '!'],
  PictureMetadata: ['ImageMetadataSeq', '|0!'],
  Experiment: ['ImageMetadata', '!'],
  AppInfo: ['CustomDataVar|AppInfo_V1_0', '!'],
} as const
type Section = keyof typeof CHUNKS

// biome-ignore format: a table
const TEXT_ITEMS = [
  'imageId', 'type', 'group', 'sampleId', 'author', 'description', 'capturing', 'sampling', 'location', 'date',
  'conclusion', 'info1', 'info2', 'optics',
]
// biome-ignore format: a table
const UNITS = {
  dCalibration: 'µm', dXPos: 'µm', dYPos: 'µm', dZPos: 'µm', dZStep: 'µm', dPinholeDiameter: 'µm',
  dExposureTime: 'ms', dPeriod: 'ms', dDuration: 'ms', dWavelength: 'nm', EmWavelength: 'nm', ExWavelength: 'nm',
  'Laser Wavelength': 'nm', dTemperK: 'K',
}
// NIS-Elements writes 0 or -1 for these if it does not know them.
const POSITIVE = /^(?:dObjectiveMag|dObjectiveNA|dExposureTime|dCalibration|dTemperK|(?:d|Em|Ex)Wavelength)$/
// The camera's settings for the live view, and what could have been recorded or focused.
const LEFT_OUT = /^(?:FormatFast|PropertiesFast|pRecordedData|sAutoFocus)/

export const nd2: Format = {
  name: 'Nikon ND2',
  recognise: (head) => head.length >= 4 && head.readUInt32LE(0) === CHUNK_MARK,
  read,
  view,
}

type Chunks = (name: string) => Promise<Source | undefined>

async function chunkAt(source: Source, offset: number): Promise<Source> {
  const header = new Cursor(await source.read(offset, CHUNK_HEADER_BYTES))
  if (header.number('u32') !== CHUNK_MARK) throw damaged()
  return source.slice(offset + CHUNK_HEADER_BYTES + header.number('u32'), header.number('u64'))
}

/** The file of an interrupted acquisition has no map, but some of its settings are near its start. */
async function open(source: Source): Promise<{ chunks: Chunks; hasMap: boolean }> {
  const tail = new Cursor(await source.read(source.size - MAP_MARK.length - 8, MAP_MARK.length + 8))
  const hasMap = tail.text(MAP_MARK.length) === MAP_MARK
  const map = hasMap ? await chunkAt(source, tail.number('u64')) : undefined
  const names = await (map ? map.read(0, map.size) : source.head())
  const chunks: Chunks = async (name) => {
    const at = names.indexOf(name)
    if (at < 0) return undefined
    return chunkAt(
      source,
      map ? new Cursor(names).to(at + name.length).number('u64') : at - CHUNK_HEADER_BYTES,
    )
  }
  return { chunks, hasMap }
}

async function sectionOf(chunks: Chunks, section: Section): Promise<Group> {
  const [stem, ending] = CHUNKS[section]
  const chunk = (await chunks(`${stem}LV${ending}`)) ?? (await chunks(stem + ending))
  return { members: chunk?.size ? await variantOf(chunk) : [] }
}

async function read(source: Source, found: Findings): Promise<void> {
  const { chunks, hasMap } = await open(source)
  for (const name of Object.keys(CHUNKS) as Section[])
    await found.faults.attempt(async () => {
      const section = await sectionOf(chunks, name)
      const members = name === 'TextInfo' ? textsOf(source, section, found) : section.members
      addDerived(found, section)
      found.group(name).addMembers(members, { units: UNITS, revise, isDated: true })
    })
  if (!hasMap) throw damaged()
}

function revise(member: Member): Member | undefined {
  const isUnknown = POSITIVE.test(member.name) && !(Number(member.tree) > 0)
  return isUnknown || LEFT_OUT.test(member.name) ? undefined : member
}

/** The description and the camera's settings are lines of keys and values, some of them in braces. */
function textsOf(source: Source, info: Group, found: Findings): Member[] {
  return TEXT_ITEMS.map((name, index) => {
    const text = textAt(info, `TextInfoItem_${index}`)
    if (!text?.includes('\n')) return setting(name, text)
    const lines = budgetedLines(
      source,
      text.replaceAll('\t{', '\n').replace(/[{}]/g, '').replaceAll('Settings:', '\n'),
    )
    const distinct = new Set(lines.map((line) => line.replace(/^[\s-]+/, '')))
    return group(name, pairsOf([...distinct], /:/, found))
  })
}

function addDerived(found: Findings, section: Group): void {
  const isCalibrated = ['bValid', 'bCalibrated'].some((name) =>
    /^(?:1|true)$/.test(textAt(section, name) ?? ''),
  )
  if (isCalibrated) addPixelSize(found, numberAt(section, 'dCalibration'), 'µm')
  const date = new Date((numberAt(section, 'dTimeAbsolute') - JULIAN_DAY_OF_1970) * DAY)
  const year = date.getUTCFullYear()
  // Some versions leave a meaningless number here.
  if (year >= 2000 && year < 2200) found.group('Derived').add('Acquired', date)
  addMagnification(found, textAt(section, 'wsObjectiveName') ?? textAt(section, 'sObjective'))
}

/** An experiment is loops inside loops. If the innermost goes along Z, the first frames are one stack. */
function middleSliceOf(loop: Tree): number {
  const inner = allAt(loop, 'ppNextLevelEx').find((level) => textAt(level, 'eType'))
  if (inner) return middleSliceOf(inner)
  return numberAt(loop, 'eType') === Z_LOOP ? numberAt(loop, 'uLoopPars', 'uiCount') >> 1 : 0
}

async function view(source: Source): Promise<Picture | undefined> {
  const { chunks } = await open(source)
  const attributes = await sectionOf(chunks, 'Attributes')
  const middle = middleSliceOf(await sectionOf(chunks, 'Experiment'))
  const frame = (await chunks(`ImageDataSeq|${middle}!`)) ?? (await chunks('ImageDataSeq|0!'))
  if (!frame) return undefined
  const [height, rowBytes] = [numberAt(attributes, 'uiHeight'), numberAt(attributes, 'uiWidthBytes')]
  const [bits, components] = [numberAt(attributes, 'uiBpcInMemory'), numberAt(attributes, 'uiComp')]
  const compression = numberAt(attributes, 'eCompression')
  if (compression === LOSSY) throw unsupported('lossy compression')
  const data = frame.slice(PIXELS_AT)
  const pixels =
    compression === LOSSLESS ? data.over(await inflateStart(data, 'zlib', height * rowBytes || 0)) : data

  // Three components are either three fluorescent channels, or the one channel of a colour camera.
  const planes = components === 3 ? allAt(await sectionOf(chunks, 'PictureMetadata'), 'sPicturePlanes') : []
  const isColour = numberAt(planes[0], 'uiCount') === 1
  const isFloat = numberAt(attributes, 'ePixelType') === FLOATS
  return rasterPicture(pixels, {
    offset: 0,
    type: bits === 8 ? 'u8' : bits === 16 ? 'u16' : isFloat ? 'f32' : 'u32',
    colours: isColour ? 'bgr' : undefined,
    width: numberAt(attributes, 'uiWidth'),
    height,
    pixelBytes: (components * bits) / 8,
    rowBytes,
    hasMore: numberAt(attributes, 'uiSequenceCount') > 1 || (components > 1 && !isColour),
  })
}
