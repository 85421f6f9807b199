// FEI's TIA software saves a document (.emi) and a series (.ser) for each signal. The document is a stream of
// tagged values, among them the images on display and an XML description of each. A series has only the data.

import { BYTES_OF, Cursor, type NumberType } from '../bytes/cursor.ts'
import { hasSignature } from '../bytes/signature.ts'
import { textAt } from '../fields/look-up.ts'
import type { Member } from '../fields/tree.ts'
import type { Findings } from '../findings.ts'
import { parserWith } from '../findings.ts'
import type { Format, View } from '../format.ts'
import { curveOf } from '../pictures/curve.ts'
import { rasterPicture, readNumbers } from '../pictures/raster.ts'
import { addPixelSize } from '../settings/derived.ts'
import { damaged, HEAD_BYTES, type Source, unsupported } from '../source.ts'

// By their codes, which start at 1. Complex numbers follow, and are what a Fourier transform gives.
const TYPES: readonly NumberType[] = ['u8', 'u16', 'u32', 'i8', 'i16', 'i32', 'f32', 'f64']
// No pixel is this many metres wide, so a larger step is one in reciprocal space.
const MAX_PIXEL_SIZE = 1e-2

interface Data {
  readonly offset: number
  readonly type: NumberType | undefined
  readonly width: number
  /** A spectrum has none. */
  readonly height?: number | undefined
}

const INFO_START = '<ObjectInfo>'
const INFO_END = '</ObjectInfo>'
// The tag of an array's type and its code, and then the tag of the array, which has one or two dimensions.
const ARRAY = ' \x00\x00\x02[\x01-\x0a][^][!"]\x02\x02'
const ARRAY_HEADER_BYTES = 21
// The tag of the horizontal step, which is soon after an image.
const STEP = 'A\x00 \x01'
const CALIBRATION_BYTES = 128
const WINDOW_BYTES = HEAD_BYTES / 2
const MAX_INFO_BYTES = 64 * 1024
// Each large image costs a read, and the later ones were taken with the same settings.
const MAX_INFOS = 4

export const tiaDocument: Format = {
  name: 'TIA document',
  recognise: (head) => hasSignature(head, 'JK\x00\x02\x00\x00\x00\x00\x04M'),
  async read(source, found) {
    let [infos, hasImage] = [0, false]
    for await (const part of partsOf(source)) {
      if (part instanceof Uint8Array) {
        // That of an empty display has only an identifier.
        if (!part.includes('<Experimental') && !part.includes('<Acquire')) continue
        found.embed(part, parserWith(byLabel))
        if (++infos === MAX_INFOS) return
      } else if (part.height && !hasImage) {
        hasImage = true
        const after = await source.readUpTo(part.end, CALIBRATION_BYTES)
        const at = after.indexOf(STEP, 0, 'latin1')
        if (at >= 0 && after.includes('Real Space')) addStep(found, after.readDoubleLE(at + STEP.length))
      }
    }
  },
  async view(source) {
    let spectrum: Data | undefined
    for await (const part of partsOf(source)) {
      if (part instanceof Uint8Array || !part.type) continue
      if (part.height) return viewOf(source, part)
      spectrum ??= part
    }
    return spectrum && viewOf(source, spectrum)
  },
}

/** Finds the arrays and descriptions by their tags, and steps over the arrays. Not all other tags are known. */
async function* partsOf(source: Source): AsyncGenerator<Buffer | (Data & { end: number })> {
  const wanted = new RegExp(`${ARRAY}|${INFO_START}`, 'g')
  for (let start = 0; start < source.size; ) {
    const text = (await source.readUpTo(start, WINDOW_BYTES + INFO_START.length)).toString('latin1')
    wanted.lastIndex = 0
    let done = 0
    for (let match = wanted.exec(text); match; match = wanted.exec(text)) {
      const at = start + match.index
      if (match[0] === INFO_START) {
        const bytes = await source.readUpTo(at, MAX_INFO_BYTES)
        const length = bytes.includes(INFO_END) ? bytes.indexOf(INFO_END) + INFO_END.length : bytes.length
        yield bytes.subarray(0, length)
        wanted.lastIndex = match.index + length
      } else {
        const array = arrayIn(await source.readUpTo(at, ARRAY_HEADER_BYTES), at)
        if (array) yield array
        if (array) wanted.lastIndex = array.end - start
      }
      done = wanted.lastIndex
    }
    start += Math.max(WINDOW_BYTES, done)
  }
}

/** Undefined if the sizes do not agree, in which case the bytes only looked like the tags. */
function arrayIn(bytes: Buffer, at: number): (Data & { end: number }) | undefined {
  const cursor = new Cursor(bytes)
  const type = TYPES[cursor.to(4).number('u8') - 1]
  const isImage = cursor.skip(1).text(1) === '"'
  const length = cursor.skip(2).number('u32')
  const end = at + cursor.at + length
  const [width = 0, height] = cursor.numbers('u32', isImage ? 2 : 1)
  const offset = at + cursor.at
  const sampleBytes = (end - offset) / (width * (height ?? 1))
  const agrees = type ? sampleBytes === BYTES_OF[type] : sampleBytes === 8 || sampleBytes === 16
  return agrees ? { offset, type, width, height, end } : undefined
}

function byLabel(member: Member, parent: string): Member | undefined {
  const { name, tree } = member
  // This repeats the settings under numbers.
  if (name === 'TrueImageHeaderInfo') return undefined
  // This one is 0 or 1 in diffraction, and a little off in a scan. The list of settings has the true one.
  if (name === 'Magnification' && parent === 'AcquireInfo') return undefined
  if (name === 'AcceleratingVoltage') return { name, tree, unit: 'V' }
  if (/^(?:DwellTimePath|FrameTime|IntegrationTime)$/.test(name)) return { name, tree, unit: 's' }
  const label = name === 'Data' && textAt(tree, 'Label')
  return label
    ? { name: label, tree: textAt(tree, 'Value') ?? null, unit: textAt(tree, 'Unit') || undefined }
    : member
}

function addStep(found: Findings, step: number): void {
  if (step < MAX_PIXEL_SIZE) addPixelSize(found, step, 'm')
}

async function viewOf(
  source: Source,
  data: Data,
  energyAt?: (at: number) => number,
): Promise<View | undefined> {
  const { offset, type, width, height } = data
  if (!type) throw unsupported('complex numbers')
  if (height) return rasterPicture(source, { offset, type, width, height, bottomUp: true })
  const counts = await readNumbers(source, { offset, type }, width)
  return curveOf(counts, energyAt ?? ((at) => at), energyAt ? 'Energy (eV)' : 'Channel', 'Counts')
}

const WIDE_OFFSETS_FROM_VERSION = 0x220
const IMAGES = 0x4122
const MAX_DIMENSIONS = 8
const ELEMENT_HEADER_BYTES = 50

export const tiaSeries: Format = {
  name: 'TIA series',
  recognise: (head) => hasSignature(head, 'II\x97\x01'),
  async read(source, found) {
    const series = await seriesOf(source)
    for (const [name, value] of Object.entries(series.header)) found.add(name, value)
    const dimensions = dimensionsOf(series.rest, series.header.NumberDimensions)
    for (const dimension of dimensions) {
      const group = found.group('Dimension')
      for (const [name, value] of Object.entries(dimension)) group.add(name, value)
    }
    const { x, y, width, height } = await firstElement(source, series)
    for (const [name, value] of Object.entries(x)) found.add(y ? `${name}X` : name, value)
    for (const [name, value] of Object.entries(y ?? {})) found.add(`${name}Y`, value)
    found.add(y ? 'ArraySizeX' : 'ArrayLength', width)
    found.add('ArraySizeY', height)
    // A point spectrum has one position, whose step means nothing.
    const scan = dimensions.find(({ Units, DimensionSize }) => Units === 'meters' && DimensionSize > 1)
    addStep(found, Math.abs((scan ?? (y && x))?.CalibrationDelta ?? 0))
    const tag = await source.read(await series.offsetAt(series.header.TotalNumberElements), 8)
    const seconds = tag.readUInt32LE(4)
    if (seconds > 0) found.group('Derived').add('Acquired', new Date(1000 * seconds))
  },
  async view(source) {
    const series = await seriesOf(source)
    const element = await firstElement(source, series)
    const { CalibrationOffset, CalibrationDelta, CalibrationElement } = element.x
    const view = await viewOf(
      source,
      element,
      (at) => CalibrationOffset + (at - CalibrationElement) * CalibrationDelta,
    )
    return view && 'draw' in view ? { ...view, hasMore: series.header.ValidNumberElements > 1 } : view
  },
}

async function seriesOf(source: Source) {
  const cursor = new Cursor(await source.head())
  const SeriesVersion = cursor.to(4).number('u16')
  const [DataTypeID, TagTypeID, TotalNumberElements = 0, ValidNumberElements = 0] = cursor.numbers('u32', 4)
  const type = SeriesVersion >= WIDE_OFFSETS_FROM_VERSION ? 'u64' : 'u32'
  const table = cursor.number(type)
  const NumberDimensions = cursor.number('u32')
  return {
    header: {
      SeriesVersion,
      DataTypeID,
      TagTypeID,
      TotalNumberElements,
      ValidNumberElements,
      NumberDimensions,
    },
    rest: cursor,
    /** The table has the offsets of all elements, and then those of their tags. */
    offsetAt: async (index: number): Promise<number> =>
      new Cursor(await source.read(table + index * BYTES_OF[type], BYTES_OF[type])).number(type),
  }
}

const calibrationAt = (cursor: Cursor) => ({
  CalibrationOffset: cursor.number('f64'),
  CalibrationDelta: cursor.number('f64'),
  CalibrationElement: cursor.number('i32'),
})

function dimensionsOf(cursor: Cursor, count: number) {
  if (count > MAX_DIMENSIONS) throw damaged()
  return Array.from({ length: count }, () => ({
    DimensionSize: cursor.number('u32'),
    ...calibrationAt(cursor),
    Description: cursor.text(cursor.number('u32')),
    Units: cursor.text(cursor.number('u32')),
  }))
}

async function firstElement(source: Source, series: Awaited<ReturnType<typeof seriesOf>>) {
  if (series.header.ValidNumberElements === 0) throw damaged()
  const start = await series.offsetAt(0)
  const cursor = new Cursor(await source.readUpTo(start, ELEMENT_HEADER_BYTES))
  const x = calibrationAt(cursor)
  const y = series.header.DataTypeID === IMAGES ? calibrationAt(cursor) : undefined
  const type = TYPES[cursor.number('u16') - 1]
  const [width = 0, height] = cursor.numbers('u32', y ? 2 : 1)
  return { x, y, type, width, height, offset: start + cursor.at }
}
