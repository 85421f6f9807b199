// The header of an SPC file, with the names of Galactic's SPC.H. The new header has 512 bytes in either byte
// order, and the old one 224. Only the second byte marks the format, so the rest must be plausible too.

import { type ByteOrder, Cursor } from '../../bytes/cursor.ts'
import { wallTime } from '../../findings.ts'

const [NEW_LITTLE, NEW_BIG, OLD] = [0x4b, 0x4c, 0x4d]
const NEW_HEADER_BYTES = 512
const OLD_HEADER_BYTES = 224
export const SUBHEADER_BYTES = 32

export const FLAGS = { shortY: 0x01, multiple: 0x04, labelled: 0x20, ownX: 0x40, listedX: 0x80 }

// biome-ignore format: a table
export const TECHNIQUES = [
  'General', 'Gas chromatogram', 'Chromatogram', 'HPLC chromatogram', 'FT-IR, FT-NIR or FT-Raman', 'NIR',
  'UV-VIS', 'UV-VIS', 'X-ray diffraction', 'Mass spectrum', 'NMR', 'Raman', 'Fluorescence', 'Atomic',
  'Chromatography diode array',
]
// biome-ignore format: a table
export const X_TYPES = [
  'Arbitrary', 'Wavenumber (1/cm)', 'Wavelength (µm)', 'Wavelength (nm)', 'Time (s)', 'Time (min)',
  'Frequency (Hz)', 'Frequency (kHz)', 'Frequency (MHz)', 'Mass (m/z)', 'Parts per million', 'Days', 'Years',
  'Raman shift (1/cm)', 'Energy (eV)', '', 'Diode number', 'Channel', 'Angle (°)', 'Temperature (°F)',
  'Temperature (°C)', 'Temperature (K)', 'Data points', 'Time (ms)', 'Time (µs)', 'Time (ns)', 'Frequency (GHz)',
  'Length (cm)', 'Length (m)', 'Length (mm)', 'Time (h)',
]
// biome-ignore format: a table
export const Y_TYPES: Readonly<Record<number, string>> = {
  0: 'Arbitrary intensity', 1: 'Interferogram', 2: 'Absorbance', 3: 'Kubelka-Munk', 4: 'Counts', 5: 'Volts',
  6: 'Degrees', 7: 'Milliamperes', 8: 'Millimetres', 9: 'Millivolts', 10: 'Log(1/R)', 11: 'Percent',
  12: 'Intensity', 13: 'Relative intensity', 14: 'Energy', 16: 'Decibel', 19: 'Temperature (°F)',
  20: 'Temperature (°C)', 21: 'Temperature (K)', 22: 'Index of refraction', 23: 'Extinction coefficient',
  24: 'Real', 25: 'Imaginary', 26: 'Complex', 128: 'Transmission', 129: 'Reflectance', 130: 'Single beam',
  131: 'Emission',
}
// Double interferograms, and the energy of a reference.
const SPECIAL_TYPE = 255

export interface Header {
  readonly isOld: boolean
  readonly order: ByteOrder
  readonly bytes: number
  readonly flags: number
  readonly fexper?: number
  readonly fexp: number
  /** Where each subfile has its own X values, this is the offset of their directory, or 0. */
  readonly fnpts: number
  readonly ffirst: number
  readonly flast: number
  readonly fnsub: number
  readonly fxtype: number
  readonly fytype: number
  readonly fztype: number
  readonly fdate: string | undefined
  readonly flogoff: number
  readonly fcatxt: Buffer
  readonly texts: Readonly<Record<string, string>>
}

export const yBytesOf = (flags: number): number => (flags & FLAGS.shortY ? 2 : 4)

export function headerOf(head: Buffer, size: number): Header | undefined {
  const version = head[1]
  const isNew = (version === NEW_LITTLE || version === NEW_BIG) && head.length >= NEW_HEADER_BYTES
  const isOld = version === OLD && head.length >= OLD_HEADER_BYTES
  if (!isNew && !isOld) return undefined
  const header = isOld ? oldHeader(head, size) : newHeader(head, version === NEW_BIG ? 'big' : 'little')
  return isPlausible(header, size) ? header : undefined
}

function isPlausible(header: Header, size: number): boolean {
  const { bytes, flags, fnpts, fnsub, fxtype, fytype, ffirst, flast, flogoff } = header
  const hasOwnX = (flags & FLAGS.ownX) !== 0
  const points = hasOwnX ? 1 : fnpts
  const xBytes = flags & FLAGS.listedX ? 4 * points : 0
  const end = bytes + xBytes + fnsub * (SUBHEADER_BYTES + points * yBytesOf(flags))
  return (
    (fxtype < X_TYPES.length || fxtype === SPECIAL_TYPE) &&
    (fytype in Y_TYPES || fytype === SPECIAL_TYPE) &&
    (header.fexper ?? 0) < TECHNIQUES.length &&
    [ffirst, flast].every((x) => x === 0 || (Math.abs(x) > 1e-20 && Math.abs(x) < 1e20)) &&
    (hasOwnX ? !header.isOld && xBytes > 0 : Number.isInteger(fnpts) && fnpts > 0) &&
    fnsub > 0 &&
    Math.max(end, fnpts) <= size &&
    (flogoff === 0 || flogoff >= bytes)
  )
}

function newHeader(head: Buffer, order: ByteOrder): Header {
  const cursor = new Cursor(head, order)
  const flags = cursor.number('u8')
  return {
    isOld: false,
    order,
    bytes: NEW_HEADER_BYTES,
    flags,
    fexper: cursor.to(2).number('u8'),
    fexp: cursor.number('i8'),
    fnpts: cursor.number('u32'),
    ffirst: cursor.number('f64'),
    flast: cursor.number('f64'),
    fnsub: cursor.number('u32') || (flags & FLAGS.multiple ? 0 : 1),
    fxtype: cursor.number('u8'),
    fytype: cursor.number('u8'),
    fztype: cursor.number('u8'),
    fdate: packedDate(cursor.to(32).number('u32')),
    fcatxt: cursor.to(218).bytes(30),
    flogoff: cursor.number('u32'),
    texts: {
      fres: cursor.to(36).text(9),
      fsource: cursor.text(9),
      fcmnt: cursor.to(88).text(130),
      fmethod: cursor.to(264).text(48),
    },
  }
}

function oldHeader(head: Buffer, size: number): Header {
  const cursor = new Cursor(head)
  const [flags, fnpts] = [cursor.number('u8'), cursor.to(4).number('f32')]
  const [typeAndYear, [month = 0, day = 0, hour = 0, minute = 0]] = [
    cursor.to(18).number('u16'),
    cursor.numbers('u8', 4),
  ]
  const year = typeAndYear & 0xfff
  const fitting = Math.floor((size - OLD_HEADER_BYTES) / (SUBHEADER_BYTES + fnpts * yBytesOf(flags)))
  return {
    isOld: true,
    order: 'little',
    bytes: OLD_HEADER_BYTES,
    flags,
    fexp: cursor.to(2).number('i16'),
    fnpts,
    ffirst: cursor.to(8).number('f32'),
    flast: cursor.number('f32'),
    fnsub: flags & FLAGS.multiple ? fitting : 1,
    fxtype: cursor.number('u8'),
    fytype: cursor.number('u8'),
    fztype: typeAndYear >> 12,
    fdate: dateOf(year < 1900 ? year + 1900 : year, month, day, hour, minute),
    fcatxt: cursor.to(194).bytes(30),
    flogoff: 0,
    texts: { fres: cursor.to(24).text(8), fcmnt: cursor.to(64).text(130) },
  }
}

function packedDate(packed: number): string | undefined {
  const bits = (from: number, count: number): number => (packed >>> from) & (2 ** count - 1)
  const [year, month, day, hour, minute] = [bits(20, 12), bits(16, 4), bits(11, 5), bits(6, 5), bits(0, 6)]
  if (year >= 1900) return dateOf(year, month, day, hour, minute)
  // Horiba's LabSpec counts years from 1900 and months from 0.
  if (year < 300) return dateOf(1900 + year, month + 1, day, hour, minute)
  // Renishaw's WiRE packs the time in UTC as MS-DOS does, but with months from 0.
  const utc = dateOf(1980 + bits(25, 7), bits(21, 4) + 1, bits(16, 5), bits(11, 5), bits(5, 6))
  return utc && `${utc}Z`
}

/** Programs that know no date write zeros, or the start of Unix time. */
function dateOf(year: number, month: number, day: number, hour: number, minute: number): string | undefined {
  const isReal =
    year > 1970 && year < 2200 && month >= 1 && month <= 12 && day >= 1 && hour < 24 && minute < 60
  return isReal ? wallTime(Date.UTC(year, month - 1, day, hour, minute)) : undefined
}
