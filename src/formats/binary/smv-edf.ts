// Two formats of X-ray detectors whose header is `key = value;` between braces: the ESRF Data Format, and the
// SMV of ADSC and Rigaku's d*TREK.

import { BYTES_OF, type NumberType } from '../bytes/cursor.ts'
import { startOf } from '../bytes/signature.ts'
import { inflateStart } from '../bytes/unpack.ts'
import type { Findings } from '../findings.ts'
import type { Format } from '../format.ts'
import { rasterPicture } from '../pictures/raster.ts'
import { Header, linesOf, type Units } from '../settings/header.ts'
import { lookUp } from '../settings/tables.ts'
import { damaged, type Source, unsupported } from '../source.ts'

// In lower case, and without spaces or underscores.
// biome-ignore format: a table
const TYPES: Readonly<Record<string, NumberType>> = {
  unsignedbyte: 'u8', unsignedchar: 'u8', unsigned8: 'u8', signedbyte: 'i8', signedchar: 'i8', signed8: 'i8',
  unsignedshort: 'u16', unsignedshortint: 'u16', unsignedshortinteger: 'u16', unsigned16: 'u16',
  signedshort: 'i16', shortint: 'i16', signed16: 'i16',
  unsignedinteger: 'u32', unsignedint: 'u32', unsignedlong: 'u32', unsignedlongint: 'u32', unsigned32: 'u32',
  signedinteger: 'i32', signedint: 'i32', signedlong: 'i32', longint: 'i32', signed32: 'i32',
  unsigned64: 'u64', signed64: 'i64',
  float: 'f32', floatvalue: 'f32', floatieee: 'f32', floatieee32: 'f32', float32: 'f32', real: 'f32',
  double: 'f64', doublevalue: 'f64', floatieee64: 'f64', doubleieee64: 'f64',
}
const EDF_UNITS: Units = [
  [/^(?:ExposureTime|count_time|acq_time|exposure_time)$/i, 's'],
  [/^(?:SampleDistance|PSize_\d)$/, 'm'],
]
// A larger number cannot be an X-ray's wavelength in metres, as the standard has it.
const MAX_WAVELENGTH = 1e-6
const SMV_UNITS: Units = [
  [/^(?:SCAN_)?WAVELENGTH$/, 'Å'],
  [/^TIME$/, 's'],
  [/^(?:DISTANCE|PIXEL_SIZE|BEAM_CENT(?:ER|RE)_[XY])$/, 'mm'],
  [/^(?:OSC_START|OSC_RANGE|PHI|OMEGA|KAPPA|TWOTHETA)$/, 'deg'],
]

export const smv: Format = {
  name: 'SMV',
  recognise: (head) => /^\{\s*HEADER_BYTES *=/.test(startOf(head)),
  async read(source, found) {
    const { header } = blockAt(await source.head(), 0)
    header.addTo(found.group('SMV'), SMV_UNITS)
    const derived = found.group('Derived')
    // d*TREK counts its wavelengths first, and gives the time after a rotation's start, end and step.
    derived.add('Wavelength', header.numbers('SOURCE_WAVELENGTH')[1], 'Å')
    derived.add('ExposureTime', header.numbers('ROTATION')[3], 's')
  },
  async view(source) {
    const { header } = blockAt(await source.head(), 0)
    if (!/^none$/i.test(header.text('COMPRESSION') ?? 'none')) throw unsupported('kind of compression')
    return rasterPicture(source, {
      offset: header.number('HEADER_BYTES'),
      type: typeOf(header.text('Data_type', 'TYPE')) ?? 'u16',
      order: /big/i.test(header.text('BYTE_ORDER') ?? '') ? 'big' : 'little',
      width: header.number('SIZE1'),
      height: header.number('SIZE2'),
    })
  },
}

export const edf: Format = {
  name: 'EDF',
  recognise(head) {
    const start = startOf(head, 4096)
    return /^\s{0,4}\{\s*\w[^\n="]{0,80}=/.test(start) && /\b(?:HeaderID|EDF_\w{1,30}|Dim_1) *=/i.test(start)
  },
  async read(source, found) {
    const { header } = await firstImage(source)
    const isInMetres = header.number('WaveLength') < MAX_WAVELENGTH
    const group = found.group('EDF')
    header.addTo(group, isInMetres ? [...EDF_UNITS, [/^WaveLength$/i, 'm']] : EDF_UNITS)
    for (const kind of ['motor', 'counter']) addPositions(header, kind, group)
  },
  async view(source) {
    const { header, end } = await firstImage(source)
    const type = typeOf(header.text('DataType') ?? 'UnsignedShort')
    if (!type) throw unsupported('type of numbers')
    const [width, height] = [header.number('Dim_1'), header.number('Dim_2') || 1]
    const bytes = width * height * BYTES_OF[type]
    const dummy = header.number('Dummy') || undefined
    return rasterPicture(await unpacked(source.slice(end), header.text('Compression') ?? 'None', bytes), {
      offset: 0,
      type,
      order: header.text('ByteOrder') === 'HighByteFirst' ? 'big' : 'little',
      width,
      height,
      hasMore: source.size >= end + 2 * bytes,
      adjust: dummy === undefined ? undefined : (value) => (value === dummy ? Number.NaN : value),
    })
  },
}

const typeOf = (name = ''): NumberType | undefined => lookUp(TYPES, name.toLowerCase().replace(/[ _]/g, ''))

/** The header that starts at `start`, and the offset of what follows its last line. */
function blockAt(head: Buffer, start: number): { header: Header; end: number } {
  const open = head.indexOf('{', start)
  // A value may hold a brace too, but not at the end of its line.
  const close = /\}(?:\r?\n|[ \f\0]{2}|$)/.exec(head.toString('latin1', open))
  if (open < 0 || !close) throw damaged()
  const lines = linesOf(head.subarray(open + 1, open + close.index))
  const settings = lines
    .flatMap((line) => line.split(';'))
    .filter((part) => !part.trimStart().startsWith('#'))
  return { header: Header.of(settings, '='), end: open + close.index + close[0].length }
}

/** A general header without data may come first. It holds what all images have in common. */
async function firstImage(source: Source): Promise<{ header: Header; end: number }> {
  const head = await source.head()
  const first = blockAt(head, 0)
  if (!first.header.text('EDF_DataFormatVersion') || first.header.text('Dim_1')) return first
  const { header, end } = blockAt(head, first.end)
  const common = first.header.pairs.filter(([key]) => header.text(key) === undefined)
  return { header: new Header([...header.pairs, ...common]), end }
}

/** SPEC gives the names of its motors in one setting, and their positions in another. */
function addPositions(header: Header, kind: string, found: Findings): void {
  const positions = header.text(`${kind}_pos`)?.split(/\s+/) ?? []
  const group = found.group(kind)
  for (const [at, name] of (header.text(`${kind}_mne`)?.split(/\s+/) ?? []).entries())
    group.add(name, positions[at])
}

async function unpacked(data: Source, compression: string, bytes: number): Promise<Source> {
  if (/^(?:no|uncompressed)/i.test(compression)) return data
  if (!/^(?:gzip|z)/i.test(compression)) throw unsupported('kind of compression')
  if (!(bytes > 0)) throw damaged()
  return data.over(await inflateStart(data, /^gzip/i.test(compression) ? 'gzip' : 'zlib', bytes))
}
