// An Igor binary wave is one array with scaled axes, followed by a note. Asylum's AFMs and Scienta's analysers
// keep their settings in that note.

import { BYTES_OF, Cursor } from '../../bytes/cursor.ts'
import { numberAt, textAt } from '../../fields/look-up.ts'
import type { Member } from '../../fields/tree.ts'
import { type Findings, wallTime } from '../../findings.ts'
import type { Format, View } from '../../format.ts'
import { curveOf, labelled } from '../../pictures/curve.ts'
import { type Raster, rasterPicture, readNumbers } from '../../pictures/raster.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize, isLength } from '../../settings/derived.ts'
import { budgetedLines, pairOf, pairsOf } from '../../settings/pairs.ts'
import { damaged, type Source } from '../../source.ts'
import { knownUnit } from '../../values/units.ts'
import { parseValue } from '../../values/value.ts'
import { asylumUnitsFor, isAsylum } from './asylum.ts'
import { type Axis, type Range, type Wave, waveOf } from './header.ts'

const EPOCH = Date.UTC(1904, 0, 1)
const SEPARATOR = /[:=]/
const LABEL_BYTES = 32
const MAX_LABELS = 16
// A wave with fewer columns is a table of curves.
const MIN_IMAGE_COLUMNS = 8

export const igor: Format = {
  name: 'Igor binary wave',
  recognise: (head) => waveOf(head) !== undefined,
  read,
  view,
}

async function open(source: Source): Promise<Wave> {
  const wave = waveOf(await source.head())
  if (!wave) throw damaged()
  return wave
}

const dateOf = (seconds: number): string | undefined =>
  seconds > 0 ? wallTime(EPOCH + 1000 * seconds) : undefined

const textOf = async (source: Source, range: Range | undefined): Promise<string> =>
  range?.length ? new Cursor(await source.read(range.offset, range.length)).text(range.length) : ''

const unitOf = async (source: Source, { unit, longUnit }: Axis | Wave): Promise<string> =>
  (await textOf(source, longUnit)) || unit

/** The names of the first few columns or layers. The label before them names the whole axis. */
async function labelsOf(source: Source, axis: Axis | undefined): Promise<string[]> {
  if (!axis?.labels?.length) return []
  const count = Math.min(Math.floor(axis.labels.length / LABEL_BYTES), 1 + MAX_LABELS)
  const cursor = new Cursor(await source.read(axis.labels.offset, count * LABEL_BYTES))
  return Array.from({ length: count }, () => cursor.text(LABEL_BYTES)).slice(1)
}

async function read(source: Source, found: Findings): Promise<void> {
  const wave = await open(source)
  const header = found.group('WaveHeader')
  header.add('bname', wave.name)
  header.add('creationDate', dateOf(wave.created))
  header.add('modDate', dateOf(wave.modified))
  header.add('npnts', wave.points)
  header.add('type', wave.type ?? 'text')
  header.add('dataUnits', (await unitOf(source, wave)) || undefined)

  const units: string[] = []
  for (const axis of wave.axes) {
    const unit = await unitOf(source, axis)
    units.push(unit)
    header.add('nDim', axis.size)
    header.add('sfA', axis.step, knownUnit(unit)?.symbol)
    header.add('sfB', axis.start, knownUnit(unit)?.symbol)
    header.add('dimUnits', unit || undefined)
    header.add('labels', (await labelsOf(source, axis)).filter(Boolean))
  }

  const lines = budgetedLines(source, await textOf(source, wave.note)).flatMap(splitKeyList)
  source.spend('steps', lines.length)
  const members = pairsOf(lines, SEPARATOR, found)
  found.group('Derived').add('Acquired', notedDate(members) ?? dateOf(wave.created))
  const [[x], [xUnit = '', yUnit = '']] = [wave.axes, units]
  if (x && isLength(yUnit)) addPixelSize(found, Math.abs(x.step), xUnit)
  found.group('Note').addMembers(members, { units: asylumUnitsFor(members), isDated: true })
}

/** Igor's own functions write several pairs as `a:1;b:2;`. */
function splitKeyList(line: string): string[] {
  const parts = line.split(';').filter((part) => part.trim())
  return parts.every((part) => pairOf(part, SEPARATOR)) ? parts : [line]
}

/** A wave that is copied or converted is created anew, so the note knows better when it was measured. */
function notedDate(members: Member[]): string | undefined {
  const [date = '', time = ''] = ['Date', 'Time'].map((name) => textAt({ members }, name))
  const written = [`${date} ${time}`.trim(), date].find((text) => parseValue(text).type === 'date')
  // A curve from one of Asylum's force maps has only Igor's count of seconds.
  return written ?? (isAsylum(members) ? dateOf(numberAt({ members }, 'Seconds')) : undefined)
}

async function view(source: Source): Promise<View | undefined> {
  const wave = await open(source)
  const { type, order, offset, axes } = wave
  const [rows, columns, layers] = axes
  if (!type || !rows) return undefined
  const parts = wave.isComplex ? 2 : 1
  const unit = await unitOf(source, wave)

  if (columns && columns.size >= MIN_IMAGE_COLUMNS) {
    const raster: Raster = {
      offset,
      type,
      order,
      width: rows.size,
      height: columns.size,
      pixelBytes: parts * BYTES_OF[type],
      bottomUp: true,
      hasMore: wave.points > rows.size * columns.size,
    }
    const [layer] = await labelsOf(source, layers)
    const isHeight = layer ? /^(?:Height|ZSensor)/.test(layer) : isLength(unit)
    return isHeight ? topographPicture(source, raster) : rasterPicture(source, raster)
  }

  const column = async (index: number): Promise<number[]> => {
    const count = parts * rows.size
    const start = offset + index * count * BYTES_OF[type]
    const numbers = await readNumbers(source, { offset: start, type, order }, count)
    return numbers.filter((_, at) => at % parts === 0)
  }
  // A force curve is the cantilever's deflection against the position of the piezo.
  const labels = await labelsOf(source, columns)
  const [deflection, position] = [
    labels.findIndex((name) => /^Defl(?:ection)?$/.test(name)),
    labels.findLastIndex((name) => /^(?:Raw|Height|ZSnsr|ZSensor)$/.test(name)),
  ]
  if (deflection >= 0 && position >= 0) {
    const xs = await column(position)
    const xLabel = labelled(labels[position] ?? '', unit)
    return curveOf(await column(deflection), (at) => xs[at] ?? NaN, xLabel, labelled('Defl', unit))
  }
  const yLabel = labelled(labels[0] || wave.name, unit)
  return curveOf(await column(0), (at) => rows.start + at * rows.step, await unitOf(source, rows), yLabel)
}
