// Bruker's OPUS saves infrared and Raman spectra as blocks that a directory lists. A block holds either numbers,
// or parameters with names of three letters. The bits of its type say which, and whether it belongs to the
// sample, the reference or the result.

import { Cursor } from '../bytes/cursor.ts'
import { hasSignature } from '../bytes/signature.ts'
import { numberAt, textAt } from '../fields/look-up.ts'
import type { Group, Member } from '../fields/tree.ts'
import { setting } from '../fields/tree.ts'
import type { Findings } from '../findings.ts'
import type { Format } from '../format.ts'
import { type Curve, curveOf } from '../pictures/curve.ts'
import { readNumbers } from '../pictures/raster.ts'
import { addLaserWavelength } from '../settings/derived.ts'
import { dayFirst } from '../settings/times.ts'
import type { Source } from '../source.ts'

const ENTRY_BYTES = 12
const PARAMETER_BITS = 0x3f0
const [SAMPLE, REFERENCE, RESULT] = [1, 2, 3]
const DATA_STATUS = 1
const [SERIES, COMPACT] = [2, 4]
const [INTEGER, REAL] = [0, 1]
const INTEGER_DATA = 2

// biome-ignore format: a table
const SECTIONS: Readonly<Record<number, string>> = {
  1: 'Data', 2: 'Instrument', 3: 'Acquisition', 4: 'FT', 5: 'Plot', 6: 'Optics', 7: 'GC', 8: 'Search',
  9: 'Communication', 10: 'Sample', 11: 'Process',
}
// biome-ignore format: a table
const QUANTITIES: Readonly<Record<number, string>> = {
  1: 'Single channel', 2: 'Interferogram', 3: 'Phase', 4: 'Absorbance', 5: 'Transmittance', 6: 'Kubelka-Munk',
  7: 'Trace', 10: 'Raman intensity', 11: 'Emission', 12: 'Reflectance', 14: 'Power', 15: 'Log reflectance',
  16: 'ATR', 17: 'Photoacoustic',
}
const [INTERFEROGRAM, PHASE] = [2, 3]
// biome-ignore format: a table
const X_LABELS = new Map([
  ['WN', 'Wavenumber (1/cm)'], ['MI', 'Wavelength (µm)'], ['LGW', 'Log wavenumber'], ['MIN', 'Time (min)'],
  ['PNT', 'Points'],
])
// biome-ignore format: a table
const UNITS = {
  RES: '1/cm', PHR: '1/cm', LWN: '1/cm', RLW: '1/cm', HFL: '1/cm', LFL: '1/cm', HFQ: '1/cm', LFQ: '1/cm',
  HFW: '1/cm', LFW: '1/cm', DUR: 's', TSC: '°C', FOC: 'mm', RLP: 'mW',
}

export const opus: Format = {
  name: 'Bruker OPUS',
  recognise: (head) => hasSignature(head, '\x0a\x0a\xfe\xfe'),
  read,
  view,
}

interface Block {
  readonly type: number
  readonly owner: number
  /** 0 unless it holds parameters. */
  readonly section: number
  readonly quantity: number
  readonly layout: number
  readonly offset: number
  readonly length: number
}

/** The result comes first and the reference last. Of two versions of a block, the current one comes first. */
async function blocksOf(source: Source): Promise<Block[]> {
  const header = new Cursor(await source.read(12, 12))
  const [start, count] = [header.number('u32'), header.skip(4).number('u32')]
  source.spend('steps', 10 * count)
  const cursor = new Cursor(await source.read(start, count * ENTRY_BYTES))
  const blocks = Array.from({ length: count }, (): Block => {
    const [type = 0, words = 0, offset = 0] = cursor.numbers('u32', 3)
    const [owner, section, quantity, layout] = [
      (type >> 2) & 3,
      (type >> 4) & 63,
      (type >> 10) & 127,
      (type >> 19) & 7,
    ]
    return { type, owner, section, quantity, layout, offset, length: 4 * words }
  })
  const rank = ({ owner }: Block): number => [RESULT, SAMPLE, 0, REFERENCE].indexOf(owner)
  return blocks
    .filter(({ length }) => length > 0)
    .sort((a, b) => rank(a) - rank(b) || (a.type >>> 30) - (b.type >>> 30))
}

async function parametersOf(source: Source, { offset, length }: Block): Promise<Group> {
  const cursor = new Cursor(await source.read(offset, length))
  const members: Member[] = []
  while (cursor.left >= 8) {
    const name = cursor.text(4)
    if (name === 'END' || name === '') break
    const [type, size] = [cursor.number('u16'), 2 * cursor.number('u16')]
    source.spend('steps', 1 + (size >> 6))
    const value = new Cursor(cursor.bytes(size))
    const written =
      type === INTEGER ? value.number('i32') : type === REAL ? value.number('f64') : value.text(size)
    members.push(setting(name, name === 'DAT' ? dayOf(String(written)) : written))
  }
  return { members }
}

/** OPUS writes the day first, or else the year. */
const dayOf = (written: string): string => dayFirst(written).replaceAll('/', '-')

/** The time is written as in `14:38:14.100 (GMT+1)`. */
function dateOf(parameters: Group): string | undefined {
  const day = textAt(parameters, 'DAT')
  const [, time, zone = ''] =
    /^([\d:.]+)(?: \(GMT([+-][\d:]+)\))?/.exec(textAt(parameters, 'TIM') ?? '') ?? []
  return day && time ? `${day} ${time}${zone && ` GMT${zone}`}` : day
}

async function read(source: Source, found: Findings): Promise<void> {
  const derived = found.group('Derived')
  let acquired: string | undefined
  const blocks = (await blocksOf(source)).filter(({ section }) => section in SECTIONS)
  for (const block of blocks)
    await found.faults.attempt(async () => {
      const parameters = await parametersOf(source, block)
      const owner = block.owner === REFERENCE ? found.group('Reference') : found
      owner
        .group(SECTIONS[block.section] ?? '')
        .addMembers(parameters.members, { units: UNITS, isDated: true })
      if (block.owner !== REFERENCE) addLaserWavelength(found, numberAt(parameters, 'RLW'))
      if (acquired) return
      acquired = dateOf(parameters)
      derived.add('Acquired', acquired)
    })
}

async function view(source: Source): Promise<Curve | undefined> {
  const blocks = await blocksOf(source)
  const byType = new Map(blocks.map((block) => [block.type, block]))
  const curves = blocks.flatMap((status) => {
    const data =
      status.section === DATA_STATUS ? byType.get((status.type & ~PARAMETER_BITS) >>> 0) : undefined
    return data && data.quantity in QUANTITIES ? [{ status, data }] : []
  })
  const best = curves.find(({ data }) => ![INTERFEROGRAM, PHASE].includes(data.quantity)) ?? curves[0]
  if (!best) return undefined

  const status = await parametersOf(source, best.status)
  const [count = 0, first = 0, last = 0, scale] = ['NPT', 'FXV', 'LXV', 'CSF'].map((name) =>
    numberAt(status, name),
  )
  const type = numberAt(status, 'DPF') === INTEGER_DATA ? 'i32' : 'f32'
  const ys = await readNumbers(source, { offset: await spectrumStart(source, best.data, count), type }, count)
  return curveOf(
    ys.map((y) => y * (scale || 1)),
    (at) => first + (at * (last - first)) / (count - 1),
    X_LABELS.get(textAt(status, 'DXU') ?? 'WN') ?? '',
    QUANTITIES[best.data.quantity] ?? '',
  )
}

/** A series says where its first spectrum is, and a compact block ends with its spectrum. */
async function spectrumStart(
  source: Source,
  { offset, length, layout }: Block,
  count: number,
): Promise<number> {
  if (layout === SERIES) return offset + (await source.read(offset + 8, 4)).readUInt32LE()
  return layout === COMPACT ? offset + length - 4 * count : offset
}
