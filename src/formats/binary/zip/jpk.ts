// JPK's force curves, force maps and QI images. The file, each curve and each segment of a curve has a header of
// Java properties, and each channel of a segment is a member of big-endian numbers.

import { BYTES_OF, type NumberType } from '../../bytes/cursor.ts'
import type { Archive, Entry } from '../../bytes/zip-archive.ts'
import { MAX_DEPTH } from '../../fields/index-limits.ts'
import { type Findings, rounded } from '../../findings.ts'
import { type Curve, curveOf, labelled } from '../../pictures/curve.ts'
import { MAX_POINTS, readNumbers } from '../../pictures/raster.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { tooBig } from '../../source.ts'
import { tiff } from '../tiff/tiff.ts'
import { type Container, textOf } from './container.ts'

type Properties = ReadonlyMap<string, string>

// Extend, pause, retract and one to spare.
const MAX_SEGMENTS = 4
// A map lists the position of every curve.
const LATER_IN_LIST = /\.\d{2,}\./
const UNITS: readonly [key: RegExp, unit: string][] = [
  [/(?:\.duration|-(?:scan|pause)-time)$/, 's'],
  [/(?:[.-]z-(?:start|end)|\.position\.[xy]|\.grid\.(?:[uv]length|[xy]center))$/, 'm'],
]
const HEIGHTS = ['measuredHeight', 'capacitiveSensorHeight', 'strainGaugeHeight', 'height', 'head-height']
// From volts to a distance, and on to a force or a calibrated distance.
const MAX_CONVERSIONS = 4
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', f: '\f' }

export const jpk: Container = {
  mark: /^(?:index\/\d+\/)?segments\/\d+\/segment-header\.properties$/,
  async read(archive, entry, found) {
    const segments = segmentsBeside(archive, entry)
    const headers = ['header.properties', 'shared-data/header.properties'].flatMap(
      (name) => archive.find(name) ?? [],
    )
    const curve = entry.name.startsWith('index/') && archive.find(`${curveFolder(entry)}header.properties`)
    const all = new Map<string, string>()
    let saved: string | undefined
    for (const header of [...headers, ...(curve ? [curve] : []), ...segments]) {
      const text = await textOf(archive, header)
      // The first comment is Java's date, whose zone has an abbreviation that may be ambiguous.
      saved ??= /^#(\w{3} \w{3} \d\d [\d:]{8}) \S+( \d{4})/m.exec(text)?.slice(1).join('')
      // Segments repeat most of each other's settings.
      const fresh = [...propertiesOf(text)].filter(([key, value]) => all.get(key) !== value)
      addNested(found, fresh)
      for (const [key, value] of fresh) if (!all.has(key)) all.set(key, value)
    }
    derive(all, saved, found)
  },
  async view(archive, entry) {
    const image = archive.find(/^data-image\.[\w-]+$/)
    return image ? tiff.view?.(await archive.open(image)) : forceCurve(archive, entry)
  },
}

const curveFolder = ({ name }: Entry): string => name.slice(0, name.indexOf('segments/'))

/** The headers of the segments of one curve. */
const segmentsBeside = (archive: Archive, entry: Entry): Entry[] =>
  Array.from(
    { length: MAX_SEGMENTS },
    (_, at) => `${curveFolder(entry)}segments/${at}/segment-header.properties`,
  ).flatMap((name) => archive.find(name) ?? [])

function propertiesOf(text: string): Properties {
  const unescaped = (part: string): string =>
    part.replace(/\\(?:u([\da-f]{4})|(.))/gi, (_, code: string | undefined, sign: string) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[sign] ?? sign),
    )
  const pairs = text.matchAll(/^([^#!=\r\n][^=\r\n]{0,300})=(.*)/gm)
  return new Map(
    Array.from(pairs, ([, key = '', value = '']) => [unescaped(key.trim()), unescaped(value.trim())]),
  )
}

/** The parts of a key such as `description.instrument` are groups. */
function addNested(found: Findings, properties: readonly [string, string][]): void {
  for (const [key, value] of properties) {
    if (!value || LATER_IN_LIST.test(key)) continue
    const path = key.split('.').slice(-MAX_DEPTH)
    const name = path.pop() ?? key
    const group = path.reduce((outer, inner) => outer.group(inner), found)
    group.add(name, value, UNITS.find(([pattern]) => pattern.test(key))?.[1])
  }
}

function derive(all: Properties, saved: string | undefined, found: Findings): void {
  const ending = (end: string) => [...all].find(([key]) => key.endsWith(end))?.[1]
  const deflection = channelOf('vDeflection', all)
  const factor = (slot: string) =>
    rounded(Number(deflection(`conversion-set.conversion.${slot}.scaling.multiplier`)))
  const derived = found.group('Derived')
  derived.add('Manufacturer', 'JPK')
  derived.add('Acquired', ending('.time-stamp') ?? ending('-map.start-time') ?? saved)
  addPixelSize(found, Number(ending('.grid.ulength')) / Number(ending('.grid.ilength')), 'm')
  derived.add('Sensitivity', factor('distance'), 'm/V')
  derived.add('SpringConstant', factor('force'), 'N/m')
}

/** Looks up a channel's properties. Newer files keep most of them in the shared header, and link to it. */
function channelOf(name: string, properties: Properties): (key: string) => string | undefined {
  const link = properties.get(`channel.${name}.lcd-info.*`)
  const prefixes = [`channel.${name}.data.`, `channel.${name}.`, `lcd-info.${link}.`]
  return (key) => prefixes.map((prefix) => properties.get(prefix + key)).find(Boolean)
}

async function forceCurve(archive: Archive, entry: Entry): Promise<Curve | undefined> {
  const sharedHeader = archive.find('shared-data/header.properties')
  const shared = sharedHeader ? propertiesOf(await textOf(archive, sharedHeader)) : []
  const parts: { x: Channel; y: Channel }[] = []
  for (const segment of segmentsBeside(archive, entry)) {
    const properties = new Map([...shared, ...propertiesOf(await textOf(archive, segment))])
    const memberFor = (name: string) => archive.find(segment.name.replace(/[^/]+$/, `channels/${name}.dat`))
    const read = (name: string) => readChannel(archive, memberFor(name), channelOf(name, properties))
    const [x, y] = [await read(HEIGHTS.find(memberFor) ?? ''), await read('vDeflection')]
    if (x && y && x.values.length === y.values.length) parts.push({ x, y })
  }
  const xs = parts.flatMap(({ x }) => x.values)
  if (xs.length > MAX_POINTS) throw tooBig()
  return curveOf(
    parts.flatMap(({ y }) => y.values),
    (at) => xs[at] ?? Number.NaN,
    labelled('Height', parts[0]?.x.unit ?? ''),
    labelled('Vertical deflection', parts[0]?.y.unit ?? ''),
  )
}

interface Channel {
  readonly values: number[]
  readonly unit: string
}

// Units in which the numbers of a plot are easy to read.
const SHOWN_AS = new Map<string, [unit: string, factor: number]>([
  ['m', ['µm', 1e6]],
  ['N', ['nN', 1e9]],
])

async function readChannel(
  archive: Archive,
  member: Entry | undefined,
  property: (key: string) => string | undefined,
): Promise<Channel | undefined> {
  if (!member) return undefined
  // Each conversion names the one that it starts from, and the first starts from the encoder.
  const steps: string[] = []
  let slot = property('conversion-set.conversions.default')
  while (steps.length < MAX_CONVERSIONS && property(`conversion-set.conversion.${slot}.defined`) === 'true') {
    steps.unshift(`conversion-set.conversion.${slot}.scaling`)
    slot = property(`conversion-set.conversion.${slot}.base-calibration-slot`)
  }
  steps.unshift('encoder.scaling')

  const type = typeOf(property('encoder.type'))
  const data = await archive.open(member)
  let values = await readNumbers(
    data,
    { offset: 0, type, order: 'big' },
    Math.floor(data.size / BYTES_OF[type]),
  )
  for (const step of steps) {
    const [multiplier, offset] = [
      Number(property(`${step}.multiplier`) ?? 1),
      Number(property(`${step}.offset`) ?? 0),
    ]
    values = values.map((value) => value * multiplier + offset)
  }
  const stored = property(`${steps.at(-1)}.unit.unit`) ?? property(`${steps.at(-1)}.unit`) ?? ''
  const [unit, factor] = SHOWN_AS.get(stored) ?? [stored, 1]
  return { values: values.map((value) => value * factor), unit }
}

/** An encoder is called `signedshort`, `unsignedinteger-limited` or the like. Floats have none. */
function typeOf(encoder: string | undefined): NumberType {
  if (!encoder) return 'f32'
  return `${encoder.startsWith('unsigned') ? 'u' : 'i'}${encoder.includes('short') ? 16 : encoder.includes('long') ? 64 : 32}`
}
