// Microscopes put a record for each section between an MRC file's header and its data. Only the first is read.

import { Cursor, type NumberType } from '../../bytes/cursor.ts'
import { type Findings, rounded } from '../../findings.ts'
import { oleTime } from '../../settings/times.ts'
import type { Header } from './header.ts'

/** No record is longer. */
export const RECORD_BYTES = 1024

/** What a record says that the header may say less well. */
export interface Recorded {
  /** In metres. */
  readonly pixelSize?: number
  readonly acquired?: Date | string
}

/** A number as the type is the length of a text. A slot without a name is unused. */
type Slot = readonly [name: string, type: NumberType | 'flag' | number, unit?: string]

const unused = (count: number, type: NumberType): Slot[] => Array(count).fill(['', type])

// Each block starts with a mask, which has a bit for each of its slots that is set. FEI1 ends within the last.
// biome-ignore format: a table
const FEI_BLOCKS: readonly (readonly Slot[])[] = [
  [
    ['Timestamp', 'f64'], ['Microscope type', 16], ['D-Number', 16], ['Application', 16], ['Application version', 16],
    ['HT', 'f64', 'V'], ['Dose', 'f64', 'e/m^2'], ['Alpha tilt', 'f64', '°'], ['Beta tilt', 'f64', '°'],
    ['X-Stage', 'f64', 'm'], ['Y-Stage', 'f64', 'm'], ['Z-Stage', 'f64', 'm'], ['Tilt axis angle', 'f64', '°'],
    ['Dual axis rotation', 'f64', '°'], ['Pixel size X', 'f64', 'm'], ['Pixel size Y', 'f64', 'm'], ...unused(6, 'f64'),
    ['Defocus', 'f64', 'm'], ['STEM Defocus', 'f64', 'm'], ['Applied defocus', 'f64', 'm'], ['Instrument mode', 'i32'],
    ['Projection mode', 'i32'], ['Objective lens mode', 16], ['High magnification mode', 16], ['Probe mode', 'i32'],
    ['EFTEM On', 'flag'], ['Magnification', 'f64', 'x'],
  ],
  [
    ['Camera length', 'f64', 'm'], ['Spot index', 'i32'], ['Illuminated area', 'f64', 'm'], ['Intensity', 'f64'],
    ['Convergence angle', 'f64'], ['Illumination mode', 16], ['Wide convergence angle range', 'flag'],
    ['Slit inserted', 'flag'], ['Slit width', 'f64', 'eV'], ['Acceleration voltage offset', 'f64', 'V'],
    ['Drift tube voltage', 'f64', 'V'], ['Energy shift', 'f64', 'eV'], ['Shift offset X', 'f64'],
    ['Shift offset Y', 'f64'], ['Shift X', 'f64'], ['Shift Y', 'f64'], ['Integration time', 'f64', 's'],
    ['Binning Width', 'i32'], ['Binning Height', 'i32'], ['Camera name', 16], ['Readout area left', 'i32'],
    ['Readout area top', 'i32'], ['Readout area right', 'i32'], ['Readout area bottom', 'i32'],
    ['Ceta noise reduction', 'flag'], ['Ceta frames summed', 'i32'], ['Direct detector electron counting', 'flag'],
    ['Direct detector align frames', 'flag'], ...unused(4, 'i32'),
  ],
  [
    ...unused(6, 'i32'), ['Phase Plate', 'flag'], ['STEM Detector name', 16], ['Gain', 'f64'], ['Offset', 'f64'],
    ...unused(5, 'i32'), ['Dwell time', 'f64', 's'], ['Frame time', 'f64', 's'], ['Scan size left', 'i32'],
    ['Scan size top', 'i32'], ['Scan size right', 'i32'], ['Scan size bottom', 'i32'], ['Full scan FOV X', 'f64', 'm'],
    ['Full scan FOV Y', 'f64', 'm'], ['Element', 16], ['Energy interval lower', 'f64', 'eV'],
    ['Energy interval higher', 'f64', 'eV'], ['Method', 'i32'], ['Is dose fraction', 'flag'], ['Fraction number', 'i32'],
    ['Start frame', 'i32'], ['End frame', 'i32'], ['Input stack filename', 80],
  ],
  [
    ['Alpha tilt min', 'f64', '°'], ['Alpha tilt max', 'f64', '°'], ['Scan rotation', 'f64', 'rad'],
    ['Diffraction pattern rotation', 'f64', 'rad'], ['Image rotation', 'f64', 'rad'], ['Scan mode enumeration', 'i32'],
    ['Acquisition time stamp', 'i64'], ['Detector commercial name', 16], ['Start tilt angle', 'f64', '°'],
    ['End tilt angle', 'f64', '°'], ['Tilt per image', 'f64', '°'], ['Tilt speed', 'f64', '°/s'],
    ['Beam center X pixel', 'i32'], ['Beam center Y pixel', 'i32'], ['', 'i64'], ['Phase plate position index', 'i32'],
    ['Objective aperture name', 16],
  ],
]
const ZERO_IF_UNKNOWN = /^(?:HT|Magnification)$|time|^Pixel size/i
// For a diffraction pattern, the size of a pixel is in reciprocal metres.
const MAX_PIXEL_METRES = 1e-3

// biome-ignore format: a table
const OLD_FEI_FLOATS: readonly (readonly [name: string, unit?: string])[] = [
  ['a_tilt', '°'], ['b_tilt', '°'], ['x_stage'], ['y_stage'], ['z_stage'], ['x_shift'], ['y_shift'], ['defocus'],
  ['exp_time', 's'], ['mean_int'], ['tilt_axis', '°'], ['pixel_size', 'm'], ['magnification', 'x'], ['ht', 'V'],
  ['binning'], ['applied_defocus'],
]
const OLD_FEI_BYTES = 128 * 1024
const OLD_FEI_RECORD_FLOATS = 32

export function readExtended(found: Findings, record: Buffer, { words, order }: Header): Recorded {
  const { exttyp, nsymbt, nint, nreal } = words
  const cursor = new Cursor(record, order)
  if (/^FEI[12]$/.test(exttyp)) return readFei(found.group('FEI'), record, cursor)
  if (nint === 0 && (nreal === OLD_FEI_RECORD_FLOATS || nsymbt === OLD_FEI_BYTES))
    return readOldFei(found.group('FEI'), cursor)
  if (exttyp === 'SERI' || (nint > 0 && nint === serialEmBytes(nreal)))
    readSerialEm(found.group('SerialEM'), cursor, nreal)
  return {}
}

function readFei(found: Findings, record: Buffer, cursor: Cursor): Recorded {
  const end = Math.min(cursor.number('i32'), record.length)
  found.add('Metadata version', cursor.number('i32'))
  const recorded: { pixelSize?: number; acquired?: Date | string } = {}
  for (const slots of FEI_BLOCKS) {
    const mask = cursor.bytes(4).readUInt32LE()
    for (const [bit, [name, type, unit]] of slots.entries()) {
      if (cursor.at >= end) return recorded
      const value =
        typeof type === 'number'
          ? cursor.text(type)
          : type === 'flag'
            ? cursor.number('u8') > 0
            : cursor.number(type)
      const isUnset = value === '' || (value === 0 && ZERO_IF_UNKNOWN.test(name))
      if (!name || isUnset || !(mask & (1 << bit))) continue
      if (name === 'Timestamp' || name === 'Acquisition time stamp') {
        recorded.acquired = name === 'Timestamp' ? oleTime(Number(value)) : new Date(Number(value) / 1000)
        found.add(name, recorded.acquired)
      } else if (name.startsWith('Pixel size')) {
        recorded.pixelSize ??= Number(value)
        found.add(name, value, isPixelSize(Number(value)) ? unit : '1/m')
      } else found.add(name, value, unit)
    }
  }
  return recorded
}

export const isPixelSize = (pixelSize: number): boolean => pixelSize < MAX_PIXEL_METRES

function readOldFei(found: Findings, cursor: Cursor): Recorded {
  let pixelSize: number | undefined
  for (const [name, unit] of OLD_FEI_FLOATS) {
    const value = cursor.number('f32')
    // Programs leave at zero what they do not know, and only an angle can really be zero.
    if (value === 0 && unit && unit !== '°') continue
    if (name === 'pixel_size') pixelSize = value
    found.add(name, value, name === 'pixel_size' && !isPixelSize(value) ? '1/m' : unit)
  }
  return { pixelSize }
}

// `nreal` has a bit for each of these items that a record of SerialEM holds, and `nint` is the sum of their sizes.
const SERIAL_EM_ITEM_BYTES = [2, 6, 4, 2, 2, 4, 2, 4, 2, 4, 2]

const serialEmBytes = (flags: number): number =>
  SERIAL_EM_ITEM_BYTES.reduce((sum, bytes, bit) => sum + (flags & (1 << bit) ? bytes : 0), 0)

function readSerialEm(found: Findings, cursor: Cursor, flags: number): void {
  const short = (): number => cursor.number('i16')
  if (flags & 1) found.add('TiltAngle', short() / 100, '°')
  if (flags & 2) found.add('PieceCoordinates', cursor.numbers('u16', 3))
  if (flags & 4) found.add('StagePosition', [short() / 25, short() / 25], 'µm')
  if (flags & 8) found.add('Magnification', short() * 100, 'x')
  if (flags & 16) found.add('Intensity', short() / 25_000)
  if (flags & 32) {
    // The second number has the mantissa's last byte, and the exponent with its sign.
    const [high, low] = [short(), short()]
    const mantissa = high * 256 + (high < 0 ? -1 : 1) * (Math.abs(low) % 256)
    found.add('ExposureDose', rounded(mantissa * 2 ** Math.trunc(low / 256)), 'e/Å^2')
  }
}
