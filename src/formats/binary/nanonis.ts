// Nanonis scans (.sxm) and grids of spectra (.3ds): a text header, and then big-endian floats. A scan has each
// key on a line of its own, as `:KEY:`. A grid has `key=value`.

import { hasSignature } from '../bytes/signature.ts'
import { splitKey } from '../fields/key-unit.ts'
import { type Findings, rounded } from '../findings.ts'
import type { Format, View } from '../format.ts'
import { curveOf } from '../pictures/curve.ts'
import { type Raster, rasterPicture, readNumbers } from '../pictures/raster.ts'
import { topographPicture } from '../pictures/topograph.ts'
import { addPixelSize } from '../settings/derived.ts'
import { addSetting, Header, linesOf, type Units, unitFor } from '../settings/header.ts'
import { dayFirst } from '../settings/times.ts'
import { damaged, type Source } from '../source.ts'

const FLOAT = { type: 'f32', order: 'big' } as const
const FLOAT_BYTES = 4
const SCAN_END = ':SCANIT_END:'
const SCAN_DATA_MARK = '\x1a\x04'
const GRID_END = ':HEADER_END:\r\n'
const UNITS: Units = [
  [/^(?:ACQ|SCAN)_TIME$/, 's'],
  [/^SCAN_(?:RANGE|OFFSET)$/, 'm'],
  [/^SCAN_ANGLE$/, 'deg'],
  [/^BIAS$/, 'V'],
  [/^REC_TEMP$/, 'K'],
]

export const nanonisScan: Format = {
  name: 'Nanonis scan',
  recognise: (head) => hasSignature(head, ':NANONIS_VERSION:'),
  async read(source, found) {
    const head = await source.head()
    const header = scanHeader(head)
    addSettings(header, found)
    const derived = found.group('Derived')
    const day = header.text('REC_DATE')
    derived.add('Acquired', day && dayFirst(`${day} ${header.text('REC_TIME') ?? ''}`.trim()))
    addPixelSize(found, header.number('SCAN_RANGE') / header.number('SCAN_PIXELS'), 'm')
    derived.add('TimePerPixel', rounded(header.number('SCAN_TIME') / header.number('SCAN_PIXELS')), 's')
    if (!head.includes(SCAN_END)) throw damaged()
  },
  async view(source) {
    const head = await source.head()
    const header = scanHeader(head)
    const mark = head.indexOf(SCAN_DATA_MARK, head.indexOf(SCAN_END), 'latin1')
    if (mark < 0) throw damaged()
    const [width = 0, height = 0] = header.numbers('SCAN_PIXELS')
    const frames = rowsOf(header.text('DATA_INFO') ?? '').flatMap((channel) =>
      Array<string | undefined>(channel.text('Direction') === 'both' ? 2 : 1).fill(channel.text('Name')),
    )
    // Without feedback the tip keeps its height, and the picture is in another channel.
    const hasFeedback = rowsOf(header.text('Z-CONTROLLER') ?? '')[0]?.text('on') !== '0'
    const frame = Math.max(
      0,
      frames.findIndex((name) => (name === 'Z') === hasFeedback),
    )
    const offset = mark + SCAN_DATA_MARK.length + frame * width * height * FLOAT_BYTES
    const bottomUp = header.text('SCAN_DIR') === 'up'
    const raster: Raster = { ...FLOAT, offset, width, height, bottomUp, hasMore: frames.length > 1 }
    return (frames[frame] === 'Z' ? topographPicture : rasterPicture)(source, raster)
  },
}

export const nanonisGrid: Format = {
  name: 'Nanonis grid',
  recognise: (head) => hasSignature(head, 'Grid dim='),
  async read(source, found) {
    const head = await source.head()
    const header = gridHeader(head)
    addSettings(header, found)
    const derived = found.group('Derived')
    derived.add('Acquired', dayFirst(header.text('Start time') ?? '') || undefined)
    const [, , width = 0] = header.numbers('Grid settings')
    addPixelSize(found, width / header.number('Grid dim'), 'm')
    if (!head.includes(GRID_END)) throw damaged()
  },
  view: gridView,
}

function linesBefore(head: Buffer, end: string): string[] {
  const length = head.indexOf(end)
  return linesOf(head.subarray(0, length < 0 ? head.lastIndexOf('\n') + 1 : length))
}

function scanHeader(head: Buffer): Header {
  const entries: { key: string; lines: string[] }[] = []
  for (const line of linesBefore(head, SCAN_END)) {
    if (/^:.+:$/.test(line)) entries.push({ key: line.slice(1, -1), lines: [] })
    else entries.at(-1)?.lines.push(line.trim())
  }
  return new Header(entries.map(({ key, lines }) => [key, lines.join('\n').trim()]))
}

function gridHeader(head: Buffer): Header {
  const { pairs } = Header.of(linesBefore(head, GRID_END), '=')
  return new Header(pairs.map(([key, value]) => [key, value.replace(/^"|"$/g, '')]))
}

const MAX_TABLE_SIDE = 64

/** A table has tabs between its columns, and their names in its first row. */
function rowsOf(table: string): Header[] {
  const [names = [], ...rows] = table
    .split('\n', MAX_TABLE_SIDE)
    .map((row) => row.split('\t', MAX_TABLE_SIDE))
  return rows.map((cells) => new Header(names.map((name, at) => [name, cells[at] ?? ''])))
}

/** A key such as `Bias>Bias (V)` starts with the module of the software that it belongs to. */
function addSettings(header: Header, found: Findings): void {
  for (const [key, value] of header.pairs) {
    const [name = key, module] = key.split('>').reverse()
    const group = module ? found.group(module) : found
    if (/^[^\t\n]+\t.*\n/.test(value)) for (const row of rowsOf(value)) row.addTo(group.group(name))
    else addSetting(group, name, dayFirst(value), unitFor(key, UNITS))
  }
}

/** Each point of a grid has its parameters, and then a sweep for each channel. */
async function gridView(source: Source): Promise<View | undefined> {
  const head = await source.head()
  const header = gridHeader(head)
  if (!head.includes(GRID_END)) throw damaged()
  const start = head.indexOf(GRID_END) + GRID_END.length
  const listOf = (key: string): string[] => header.text(key)?.split(';') ?? []
  const [width = 0, height = 0] = header.numbers('Grid dim')
  const [parameters, points] = [header.number('# Parameters (4 byte)'), header.number('Points')]
  const channels = listOf('Channels')
  const names = [...listOf('Fixed parameters'), ...listOf('Experiment parameters')]
  const z = names.findIndex((name) => splitKey(name).name === 'Z')

  if (width > 1 && height > 1 && z >= 0) {
    const pixelBytes = FLOAT_BYTES * (parameters + points * channels.length)
    // A grid that was stopped early lacks its last rows.
    const rows = Math.min(height, Math.floor((source.size - start) / (width * pixelBytes)))
    const offset = start + z * FLOAT_BYTES
    if (rows > 1)
      return topographPicture(source, { ...FLOAT, offset, width, height: rows, pixelBytes, bottomUp: true })
  }
  const [from = 0, to = 0] = await readNumbers(source, { ...FLOAT, offset: start }, 2)
  return curveOf(
    await readNumbers(source, { ...FLOAT, offset: start + parameters * FLOAT_BYTES }, points),
    (at) => from + (at * (to - from)) / (points - 1),
    header.text('Sweep Signal') ?? '',
    channels[0] ?? '',
  )
}
