// A DICOM file has a preamble, "DICM", elements about the file itself, and then a data set in the transfer syntax
// that those name. Old files are the bare data set.
// dicom-parser is not used, because it needs all the bytes that it walks over in one buffer.

import { contentOf, peek } from '../../bytes/gzipped.ts'
import { inflateStart } from '../../bytes/unpack.ts'
import { type Findings, rounded } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { MAX_PIECE_BYTES, type Source } from '../../source.ts'
import { type DataSet, ElementReader, hasVr, MAX_START_BYTES, type Syntax, startOf } from './elements.ts'
import { pictureOf } from './picture.ts'
import { charsetOf, numberIn, textIn, valuesOf } from './values.ts'

const PREAMBLE_BYTES = 128
const DEFLATED = '1.2.840.10008.1.2.1.99'
const DEFLATED_SETTINGS_BYTES = 2 * 1024 * 1024
// A bare data set is known by this many elements in order, of the groups that come first.
const TELLING_ELEMENTS = 4
const FIRST_GROUPS = [0x0002, 0x0008]
const CENTIMETRES = 3

const SPACINGS = [
  'PixelSpacing',
  'ImagerPixelSpacing',
  'ImagePlanePixelSpacing',
  'NominalScannedPixelSpacing',
]
// From the nearest to the moment of the acquisition to the farthest. Each has a date and a time, or both in one.
const EVENTS = ['Acquisition', 'FrameAcquisition', 'Series', 'Study', 'Content']

export const dicom: Format = {
  name: 'DICOM',

  recognise: (head) => hasPreamble(peek(head)) || isBareDataSet(head),

  async read(source, found) {
    const set: DataSet = new Map()
    try {
      await readDataSet(source, set, 'settings')
    } finally {
      addDerived(found.group('Derived'), set)
      addElements(found.group('DICOM'), set, undefined)
    }
  },

  async view(source) {
    const set: DataSet = new Map()
    return pictureOf(await readDataSet(source, set, 'pixels'), set)
  },
}

const hasPreamble = (head: Buffer): boolean =>
  head.toString('latin1', PREAMBLE_BYTES, PREAMBLE_BYTES + 4) === 'DICM'

/** Files often name no syntax or the wrong one, so the first element decides. Its group is a small number. */
const syntaxOf = (start: Buffer): Syntax => ({
  order: start[0] === 0 && hasVr(start) ? 'big' : 'little',
  isExplicit: hasVr(start),
})

function isBareDataSet(head: Buffer): boolean {
  const syntax = syntaxOf(head)
  let [at, last] = [0, 0]
  for (let count = 0; count < TELLING_ELEMENTS; count++) {
    if (at + MAX_START_BYTES > head.length) return false
    const { tag, length, size } = startOf(head.subarray(at), syntax)
    if (tag <= last || length % 2 === 1 || !FIRST_GROUPS.includes(tag >>> 16)) return false
    ;[at, last] = [at + size + length, tag]
  }
  return true
}

/** Returns what the offsets of the elements refer to. */
async function readDataSet(stored: Source, set: DataSet, goal: 'settings' | 'pixels'): Promise<Source> {
  const wanted = goal === 'pixels' ? MAX_PIECE_BYTES : DEFLATED_SETTINGS_BYTES
  const file = await contentOf(stored, wanted)
  const meta = new ElementReader(file, hasPreamble(await file.head()) ? PREAMBLE_BYTES + 4 : 0, 'meta')
  await meta.readSet(set, { order: 'little', isExplicit: true }, file.size)
  let source = file.slice(meta.at)
  if (textIn(set, 'TransferSyntaxUID') === DEFLATED) {
    source = file.over(await inflateStart(source, 'raw', wanted))
  }
  const syntax = syntaxOf(await source.readUpTo(0, MAX_START_BYTES))
  await new ElementReader(source, 0, goal).readSet(set, syntax, source.size)
  return source
}

function addElements(found: Findings, set: DataSet, outerCharset: string | undefined): void {
  const charset = charsetOf(set) ?? outerCharset
  for (const [keyword, element] of set) {
    found.add(keyword, valuesOf(element, charset), element.unit)
    for (const item of element.items) addElements(found.group(keyword), item, charset)
  }
}

/** The data set and the first item of each sequence in it, where an enhanced image keeps its settings. */
const setsIn = (set: DataSet): DataSet[] => [
  set,
  ...[...set.values()].flatMap(({ items: [first] }) => (first ? setsIn(first) : [])),
]

function addDerived(derived: Findings, set: DataSet): void {
  const sets = setsIn(set)
  derived.add(
    'PixelSize',
    [...new Set(spacingsOf(sets))].filter((size) => size > 0),
    'mm',
  )
  derived.add('Acquired', acquiredOf(sets, textIn(set, 'TimezoneOffsetFromUTC')))
}

/** In millimetres, between rows and between columns. */
function spacingsOf(sets: readonly DataSet[]): number[] {
  const spacings = SPACINGS.flatMap((keyword) => sets.map((set) => valuesOf(set.get(keyword))))
  const stated = spacings.find((values) => values.length > 0)
  if (stated) return stated.map(Number)
  const ultrasound = sets.find((set) => numberIn(set, 'PhysicalUnitsXDirection') === CENTIMETRES)
  return ultrasound ? [rounded(10 * (numberIn(ultrasound, 'PhysicalDeltaX') ?? 0))] : []
}

/** With a zone, the time by the clock counts too, so that the day as it is written finds the image anywhere. */
function acquiredOf(sets: readonly DataSet[], zone: string): string | string[] | undefined {
  for (const event of EVENTS) {
    for (const set of sets) {
      const [date, time] = [textIn(set, `${event}Date`), textIn(set, `${event}Time`)]
      const when = textIn(set, `${event}DateTime`) || (date && time ? `${date}T${time}` : date)
      if (when) return /T[\d:.]+$/.test(when) && /^[-+]\d{4}$/.test(zone) ? [when + zone, when] : when
    }
  }
  return undefined
}
