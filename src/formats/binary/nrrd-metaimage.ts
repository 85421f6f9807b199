// NRRD and MetaImage: a text header, and then an array of any number of dimensions, the fastest first. Either
// header may instead name another file that holds the array.

import { BYTES_OF, type ByteOrder, type NumberType } from '../bytes/cursor.ts'
import { startOf } from '../bytes/signature.ts'
import { inflateStart } from '../bytes/unpack.ts'
import type { Findings } from '../findings.ts'
import type { Format, View } from '../format.ts'
import { curveOf } from '../pictures/curve.ts'
import { MAX_POINTS, rasterPicture, readNumbers } from '../pictures/raster.ts'
import { addPixelSize } from '../settings/derived.ts'
import { Header, linesOf } from '../settings/header.ts'
import { lookUp } from '../settings/tables.ts'
import { damaged, MAX_PIECE_BYTES, type Source, tooBig, unsupported } from '../source.ts'
import { bunzipStart } from './nrrd-bzip2.ts'

interface Volume {
  readonly data: Source
  readonly encoding: string
  /** Bytes before the array, once it is unpacked. -1 puts the array at the end. */
  readonly skip: number
  readonly type: NumberType | undefined
  readonly order: ByteOrder
  /** The samples of one pixel. */
  readonly channels: number
  readonly sizes: readonly number[]
}

// Without the signs of NRRD's and MetaImage's longer spellings, such as "signed short int" and "MET_SHORT".
// biome-ignore format: a table
const TYPES: Readonly<Record<string, NumberType>> = {
  char: 'i8', int8: 'i8', uchar: 'u8', uint8: 'u8', short: 'i16', int16: 'i16', ushort: 'u16', uint16: 'u16',
  int: 'i32', int32: 'i32', long: 'i32', uint: 'u32', uint32: 'u32', ulong: 'u32',
  longlong: 'i64', int64: 'i64', ulonglong: 'u64', uint64: 'u64', float: 'f32', double: 'f64',
}
const SPATIAL_KIND = /^(?:domain|space|time|none|\?\?\?)$/
const MAX_COLOUR_CHANNELS = 4
const MAX_TEXT_BYTES = 4 * 1024 * 1024

export const nrrd: Format = {
  name: 'NRRD',
  recognise: (head) => /^NRRD000\d\r?\n/.test(startOf(head)),
  async read(source, found) {
    const { header, comments } = nrrdHeader(await source.head())
    addSettings(header, found)
    for (const comment of comments) found.mention(comment)
    const direction = /\(([^()]*)\)/.exec(header.text('space directions') ?? '')?.[1]?.split(',', 4)
    const spacing = direction
      ? Math.hypot(...direction.map(Number))
      : header.numbers('spacings').find(Boolean)
    const unit = /"([^"]+)"/.exec(header.text('space units', 'units')?.replaceAll('"" ', '') ?? '')?.[1]
    addPixelSize(found, spacing ?? 0, unit)
  },
  async view(source) {
    const { header, end } = nrrdHeader(await source.head())
    if (header.text('data file', 'datafile') || end === undefined) return undefined
    const sizes = header.numbers('sizes')
    const [first = 1] = sizes
    const kind = header.text('kinds')?.split(' ', 1)[0]
    const hasChannels = sizes.length > 2 && (kind ? !SPATIAL_KIND.test(kind) : first <= MAX_COLOUR_CHANNELS)
    return viewOf({
      data: await afterLines(source.slice(end), header.number('line skip', 'lineskip')),
      encoding: header.text('encoding')?.toLowerCase() ?? 'raw',
      skip: header.number('byte skip', 'byteskip') || 0,
      type: typeOf(header.text('type')),
      order: header.text('endian') === 'big' ? 'big' : 'little',
      channels: hasChannels ? first : 1,
      sizes: sizes.slice(hasChannels ? 1 : 0),
    })
  },
}

export const metaImage: Format = {
  name: 'MetaImage',
  recognise(head) {
    const start = startOf(head, 1024)
    return /^\w+ *=/.test(start) && /^NDims *= *\d/m.test(start) && head.includes('\nElementDataFile')
  },
  async read(source, found) {
    addSettings(metaImageHeader(await source.head()).header, found)
  },
  async view(source) {
    const { header, end } = metaImageHeader(await source.head())
    if (header.text('ElementDataFile')?.toUpperCase() !== 'LOCAL') return undefined
    const says = (...keys: string[]) => header.text(...keys)?.toLowerCase()
    return viewOf({
      data: source.slice(end),
      encoding: says('CompressedData') === 'true' ? 'zlib' : says('BinaryData') === 'false' ? 'text' : 'raw',
      skip: 0,
      type: typeOf(header.text('ElementType')),
      order: says('BinaryDataByteOrderMSB', 'ElementByteOrderMSB') === 'true' ? 'big' : 'little',
      channels: header.number('ElementNumberOfChannels') || 1,
      sizes: header.numbers('DimSize'),
    })
  },
}

const typeOf = (name = ''): NumberType | undefined =>
  lookUp(
    TYPES,
    name
      .toLowerCase()
      .replace('unsigned', 'u')
      .replace(/^met_|^signed|_t$|(?<=short|long) int$|_array$|[ _]/g, ''),
  )

function addSettings({ pairs }: Header, found: Findings): void {
  // A tracked sequence has settings for each frame, and a diffusion scan has them for each gradient.
  const isWanted = (key: string) => !/^(?:Seq_Frame|DWMRI_gradient_)(?!000\d)/.test(key)
  new Header(pairs.filter(([key]) => isWanted(key))).addTo(found)
}

/** An empty line ends the header. */
function nrrdHeader(head: Buffer): { header: Header; comments: string[]; end: number | undefined } {
  const gap = /\n\r?\n/.exec(head.toString('latin1'))
  const lines = linesOf(head.subarray(0, gap?.index))
  const isComment = (line: string): boolean => line.startsWith('#')
  return {
    header: Header.of(
      lines.filter((line) => !isComment(line)),
      /:[= ]/,
    ),
    comments: lines.filter(isComment),
    end: gap ? gap.index + gap[0].length : undefined,
  }
}

function metaImageHeader(head: Buffer): { header: Header; end: number } {
  const end = head.indexOf('\n', head.indexOf('\nElementDataFile') + 1) + 1 || head.length
  return { header: Header.of(linesOf(head.subarray(0, end)), '='), end }
}

async function afterLines(data: Source, count: number): Promise<Source> {
  const head = await data.head()
  let start = 0
  for (let line = 0; line < count; line++) {
    start = head.indexOf('\n', start) + 1
    if (start === 0) throw damaged()
  }
  return data.slice(start)
}

/** Shows the middle slice. Of a large packed volume, it shows the last that can be unpacked in one piece. */
async function viewOf(volume: Volume): Promise<View | undefined> {
  if (/^(?:te?xt|ascii)$/.test(volume.encoding)) return viewOf(await fromText(volume))
  const { encoding, type, order, channels, sizes } = volume
  if (!type) throw unsupported('type of numbers')
  if (![channels, ...sizes].every((size) => Number.isInteger(size) && size > 0)) throw damaged()
  const [width = 1, height = 1, depth = 1, ...others] = sizes.filter((size) => size > 1)
  const pixelBytes = channels * BYTES_OF[type]
  const sliceBytes = width * height * pixelBytes
  const isRaw = encoding === 'raw'
  const allBytes = others.reduce((product, size) => product * size, sliceBytes * depth)
  const skip = volume.skip < 0 ? (await plainSizeOf(volume)) - allBytes : volume.skip
  const reach = isRaw ? depth : Math.floor((MAX_PIECE_BYTES - skip) / sliceBytes) - 1
  const offset = skip + sliceBytes * Math.max(0, Math.min(depth >> 1, reach))
  const data = isRaw ? volume.data : await unpacked(volume, offset + sliceBytes)
  if (height === 1)
    return curveOf(await readNumbers(data, { offset, type, order }, width), (at) => at, 'Index', 'Value')
  const colours = type === 'u8' && channels >= 3 && channels <= MAX_COLOUR_CHANNELS ? 'rgb' : undefined
  return rasterPicture(data, { offset, type, order, width, height, colours, pixelBytes, hasMore: depth > 1 })
}

/** A gzip stream ends with the size of its content. */
const plainSizeOf = async ({ data, encoding }: Volume): Promise<number> =>
  encoding === 'raw' ? data.size : (await data.read(data.size - 4, 4)).readUInt32LE()

async function unpacked({ data, encoding }: Volume, wanted: number): Promise<Source> {
  if (/^bz(?:ip)?2$/.test(encoding)) return data.over(await bunzipStart(data, wanted))
  if (!/^(?:gz|gzip|zlib)$/.test(encoding)) throw unsupported('kind of compression')
  return data.over(await inflateStart(data, encoding === 'zlib' ? 'zlib' : 'gzip', wanted))
}

async function fromText(volume: Volume): Promise<Volume> {
  const { data } = volume
  if (data.size > MAX_TEXT_BYTES) throw tooBig()
  const words = (await data.read(0, data.size))
    .toString('latin1')
    .trim()
    .split(/[\s,]+/, 4 * MAX_POINTS)
  const numbers = new Uint8Array(Float64Array.from(words, Number).buffer)
  return { ...volume, data: data.over(numbers), encoding: 'raw', skip: 0, type: 'f64', order: 'little' }
}
