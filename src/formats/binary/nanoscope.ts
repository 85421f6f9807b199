// Nanoscope files of Bruker, Veeco and Digital Instruments. The header has lists (`\*Name`) of settings
// (`\Key: value`). Each image or force curve has a list that says where its integers are.

import { startOf } from '../bytes/signature.ts'
import type { Format } from '../format.ts'
import { type Curve, curveOf, labelled } from '../pictures/curve.ts'
import type { Picture } from '../pictures/picture.ts'
import { type Raster, rasterPicture, readNumbers } from '../pictures/raster.ts'
import { topographPicture } from '../pictures/topograph.ts'
import { addPixelSize } from '../settings/derived.ts'
import { Header, linesOf, type Units } from '../settings/header.ts'
import type { Pair } from '../settings/pairs.ts'
import type { Source } from '../source.ts'

interface List {
  readonly name: string
  readonly settings: Header
  /** The values as they are written, with their scales. */
  readonly written: Header
}

// `\@2:Z scale: …` is in group 2 of the controller's parameters.
const SETTING = /^\\(?:@(?:\d+:)?)?(.+?):(?: (.*))?$/s
// A parameter's kind, the name of its sensitivity and the size of its last bit come before its value.
const SCALES = /^[VCS] (?:\[[^\]]*\] *)?(?:\([^)]*\)+ *)?/
// `Rotate Ang.` has no unit here, since some versions give it in radians.
const UNITS: Units = [
  [/^scan rate$/i, 'Hz'],
  [/^spring constant$/i, 'N/m'],
]
// A file has at most eight channels, for each of a few kinds of data.
const MAX_LISTS = 64

export const nanoscope: Format = {
  name: 'Nanoscope',
  recognise: (head) => /^\\\*(?:\w+ )?file list\r?\n/i.test(startOf(head)),
  async read(source, found) {
    const lists = listsOf(await source.head())
    for (const { name, settings } of lists) settings.addTo(found.group(name), UNITS)
    const derived = found.group('Derived')
    derived.add('Acquired', lists[0]?.settings.text('Date'))
    const image = lists.find(isImage)?.settings
    const size = image?.text('Scan size') ?? firstText(lists, 'Scan size')
    if (image && size)
      addPixelSize(found, Number.parseFloat(size) / image.number('Samps/line'), size.split(' ').at(-1))
  },
  async view(source) {
    const lists = listsOf(await source.head())
    const images = lists.filter(isImage)
    const image = images.find(isHeight) ?? images[0]
    if (image) return pictureOf(source, image, lists)
    const forces = lists.filter(({ name }) => /force image list$/i.test(name))
    const force = forces.find((list) => /defl/i.test(channelOf(list))) ?? forces[0]
    return force && forceCurve(source, force, lists)
  },
}

const isImage = ({ name }: List): boolean => /image list$/i.test(name) && !/force/i.test(name)
const channelOf = ({ settings }: List): string => settings.text('Image data') ?? ''
const isHeight = (list: List): boolean => /height|z ?sensor/i.test(channelOf(list))
const firstText = (lists: readonly List[], key: string): string | undefined =>
  lists.map(({ settings }) => settings.text(key)).find(Boolean)

function listsOf(head: Buffer): List[] {
  const ends = ['\\*File list end', '\x1a', '\0'].map((end) => head.indexOf(end)).filter((at) => at >= 0)
  const lists: { name: string; pairs: Pair[] }[] = []
  for (const line of linesOf(head.subarray(0, Math.min(head.length, ...ends)))) {
    const [, key, value = ''] = SETTING.exec(line) ?? []
    if (line.startsWith('\\*')) lists.push({ name: line.slice(2).trim(), pairs: [] })
    else if (key) lists.at(-1)?.pairs.push([key, value.trim()])
  }
  return lists.slice(0, MAX_LISTS).map(({ name, pairs }) => ({
    name,
    settings: new Header(pairs.map(([key, value]) => [key, plainValue(value)])),
    written: new Header(pairs),
  }))
}

/** A tilde stands for µ. */
const plainValue = (value: string): string =>
  value
    .replace(SCALES, '')
    .replace(/^"(.*)"$/, '$1')
    .replace(/(?<= )~(?=[A-Za-z])/, 'µ')
    .trim()

const FOUR_BYTES_FROM_VERSION = 0x0920_0000

/** From version 9.2 a sample takes four bytes, whatever `Bytes/pixel` says. */
function typeOf({ settings }: List, count: number, lists: readonly List[]): 'i16' | 'i32' {
  const isWide =
    settings.number('Bytes/pixel') === 4 || Number(firstText(lists, 'Version')) >= FOUR_BYTES_FROM_VERSION
  return isWide && settings.number('Data length') >= 4 * count ? 'i32' : 'i16'
}

function pictureOf(source: Source, list: List, lists: readonly List[]): Picture {
  const { settings } = list
  // The oldest versions give both sides in one setting.
  const [width = 0, lines = width] = settings.numbers('Samps/line')
  const height = settings.number('Number of lines') || lines
  const raster: Raster = {
    offset: settings.number('Data offset'),
    type: typeOf(list, width * height, lists),
    width,
    height,
    bottomUp: true,
    hasMore: lists.filter(isImage).length > 1,
  }
  return (isHeight(list) ? topographPicture : rasterPicture)(source, raster)
}

/** The approach and then the retraction, each stored from the surface outwards. */
async function forceCurve(source: Source, list: List, lists: readonly List[]): Promise<Curve | undefined> {
  const { settings, written } = list
  const count = settings.number('Samps/line')
  const type = typeOf(list, 2 * count, lists)
  const samples = await readNumbers(source, { offset: settings.number('Data offset'), type }, 2 * count)
  const [, bit = '1', unit = ''] =
    /\(([\d.e-]{1,30}) (\S{1,10})\/LSB\)/.exec(written.text('Z scale') ?? '') ?? []
  const sensitivity = firstText(lists, 'Sens. Zsens') ?? firstText(lists, 'Sens. Zscan') ?? ''
  const ramp = Number.parseFloat(settings.text('Ramp size') ?? firstText(lists, 'Ramp size') ?? '')
  const step = sensitivity.endsWith(' nm/V') ? (ramp * Number.parseFloat(sensitivity)) / count : Number.NaN
  return curveOf(
    [...samples.slice(0, count).reverse(), ...samples.slice(count)].map((sample) => sample * Number(bit)),
    (at) => (at < count ? count - 1 - at : at - count) * (step || 1),
    step ? 'Z (nm)' : 'Sample',
    labelled(channelOf(list), unit),
  )
}
