// Renishaw WDF, Galactic SPC and Bruker OPUS files.

import { big, type Example, joined, laidOut, little, padded } from '../example.ts'

const { u8, u16, u32, u64, i32, f32, f64 } = little
const TEN = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]

const sized = (...parts) => [u32(joined(parts).length), parts]
const item = (letter: string, key: number, value, flags = 0) => [letter, u8(flags), u16(key), value]
const name = (key: number, text: string) => item('k', key, sized(text))
const block = (id: string, ...parts) => [id, u32(0), u64(16 + joined(parts).length), parts]

const wdf = (...blocks) =>
  joined(
    laidOut(512, {
      0: ['WDF1', u32(1), u64(512)],
      60: [u32(10), u64(3, 3), u32(4)],
      136: u64((Date.UTC(2023, 2, 10, 12) - Date.UTC(1601, 0, 1)) * 10_000),
      156: f32(12_738.9),
    }),
    block('DATA', padded('', 40), f32(...TEN, ...TEN.toReversed())),
    block('XLST', u32(1, 1), f32(...TEN.map((at) => 600 - at))),
    blocks,
  )

const measurement = block(
  'WXDM',
  'PSET',
  sized(
    item('u', 1004, sized('a script'), 0x40),
    item('i', 0x8003, [u32(2), i32(1, 2)], 0x80),
    item('p', 1011, sized(item('p', 0x8001, sized(item('i', 0x8002, i32(2500)))))),
    [name(0x8001, 'Scan'), name(0x8002, 'Exposure Time')],
  ),
)
const calibration = block(
  'WXCS',
  'PSET',
  sized(
    name(0x8001, 'CCD'),
    item('p', 0x8001, sized(name(0x8002, 'Pixel width (mm)'), item('q', 0x8002, f64(0.026)))),
  ),
)

function spc({ flags = 0, exponent, points = 10, year = 1995, data, log = '', numbers = little }) {
  const header = laidOut(512, {
    0: [u8(flags, numbers === big ? 0x4c : 0x4b, 0), little.i8(exponent)],
    4: [numbers.u32(points), numbers.f64(400, 490), numbers.u32(1), u8(3, 2)],
    32: numbers.u32(year * 2 ** 20 + (4 << 16) + (18 << 11) + (9 << 6)),
    88: 'Holmium\0left over',
    248: numbers.u32(log ? 512 + joined(data).length : 0),
  })
  return joined(header, data, log && [padded(numbers.u32(64 + log.length + 100, 0, 64), 64), log])
}
const subheader = (exponent = 0, points = 0) => laidOut(32, { 1: little.i8(exponent), 16: u32(points) })

const logged = (log: string, year?: number) =>
  spc({ exponent: -128, data: [subheader(), f32(...TEN)], log, year })
const loggedCurve: Example['curve'] = { points: 10, first: [400, 0], last: [490, 9] }

const parameter = (key: string, type: number, value: Buffer) => [
  padded(key, 4),
  u16(type, value.length / 2),
  value,
]
const parameters = (values: Record<string, string | number>) =>
  joined(
    Object.entries(values).map(([key, value]) =>
      typeof value === 'string' ? parameter(key, 2, padded(value, 24)) : parameter(key, 1, f64(value)),
    ),
    padded('END', 8),
  )

function opus(...blocks: [type: number, body: Buffer][]) {
  let end = 24 + 12 * blocks.length
  const directory = blocks.map(([type, { length }]) => {
    end += length
    return u32(type, length / 4, end - length)
  })
  const bodies = blocks.map(([, body]) => body)
  return joined('\n\n\xfe\xfe', f64(920_622), u32(24, 40, blocks.length), directory, bodies)
}
const status = (DAT: string) =>
  parameters({ NPT: 10, FXV: 4000, LXV: 3100, CSF: 2, DAT, TIM: '14:38:14 (GMT+1)' })

const [WDF, SPC, OPUS] = ['Renishaw WDF', 'Galactic SPC', 'Bruker OPUS']

export const EXAMPLES: Example[] = [
  {
    name: 'a series of Renishaw spectra',
    format: WDF,
    bytes: wdf(measurement, calibration),
    foundBy: [
      'exposure_time=2.5s',
      'wavelength=785nm',
      'acquired=2023-03-10',
      'pixel_width=26um',
      'accumulation_count=4',
    ],
    notBy: ['pixel_size>0'],
    curve: { points: 10, first: [600, 0], last: [591, 9], xLabel: 'Raman shift (1/cm)' },
  },
  {
    name: 'a Renishaw map with a broken set and a block of no size',
    format: WDF,
    bytes: wdf(
      block('WXDA', 'PSET', sized(item('u', 1001, u32(0xffff_ffff)))),
      block('WMAP', u32(0, 0), f32(0, 0, 0, 1.5, 1.5, 1), u32(3, 3, 1)),
      measurement,
      padded('TEXT', 16),
    ),
    foundBy: ['exposure_time=2.5s', 'pixel_size=1.5um'],
    warns: /damaged/,
    curve: { points: 10, first: [600, 0], last: [591, 9] },
  },
  {
    name: 'a big-endian SPC file whose log claims too much',
    format: SPC,
    bytes: spc({
      exponent: 31,
      data: [subheader(), big.i32(...TEN)],
      log: 'MODEL = Lambda 9\r\nDET=PMT\r\nSCANS= 16 \r\n',
      numbers: big,
    }),
    foundBy: [
      'acquired=1995-04-18',
      'instrument_model="Lambda 9"',
      'detector=PMT',
      'scans=16',
      'fcmnt=Holmium',
    ],
    curve: { points: 10, first: [400, 0], last: [490, 4.5], xLabel: 'Wavelength (nm)' },
  },
  {
    name: "an SPC multifile with its own X values and LabSpec's date",
    format: SPC,
    bytes: spc({
      flags: 0xc5,
      exponent: 0,
      points: 0,
      year: 116,
      data: [subheader(16, 10), f32(...TEN.map((x) => x * x)), little.i16(...TEN)],
      log: 'ACQ. TIME (S) = 2\n\rDATE = 05/18/16 09:00:00\n\r',
    }),
    foundBy: ['acquired=2016-05-18', 'exposure_time=2s'],
    curve: { points: 10, first: [0, 0], last: [81, 9] },
  },
  {
    name: "an SPC file with WiRE's labels in its values",
    format: SPC,
    bytes: logged(
      'XListType=1\r\nExposure_time=Time: 1000\r\nAccumulations=Accumulations: 30\r\nLaser=Laser: 532 nm edge',
    ),
    foundBy: ['exposure_time=1s', 'accumulations=30', 'wavelength=532nm'],
    curve: loggedCurve,
  },
  {
    name: "an SPC file with the temperature of Kaiser's camera",
    format: SPC,
    bytes: logged('Temperature=-85,50\r\nLaser_Wavelength=785,21\r\n'),
    foundBy: ['wavelength=785.21nm', 'ccd.temperature<0'],
    notBy: ['temperature<0'],
    curve: loggedCurve,
  },
  {
    name: 'an SPC file that is dated only in its log',
    format: SPC,
    bytes: logged('SUBFILE1 = 5/3/1995, 9:29:44, "1"\r\n', 0),
    foundBy: ['acquired=1995-05-03'],
    curve: loggedCurve,
  },
  {
    name: 'an SPC file with the old header',
    format: SPC,
    bytes: joined(
      laidOut(256, {
        0: [u8(0, 0x4d), u16(32), f32(10, 400, 490), u8(1, 2), u16(0x5000 + 92), u8(7, 9), '\0\0', '4'],
      }),
      TEN.map((y) => u16(0, y)),
    ),
    foundBy: ['acquired=1992-07-09', 'fres=4', 'fytype=Absorbance'],
    curve: { points: 10, first: [400, 0], last: [490, 9] },
  },
  {
    name: 'an OPUS file whose reference comes first',
    format: OPUS,
    bytes: opus(
      [0x41b, status('01/11/2015')],
      [0x40b, f32(...TEN.toReversed())],
      [0x68, parameters({ DTC: 'MCT' })],
      [0x60, parameters({ DTC: 'DLATGS', BMS: 'KBr' })],
      [0x20, parameters({ INS: 'MultiRAM', RLW: 9398.5 })],
      [0x30, parameters({ RES: 4 })],
      [0x101f, status('06/11/2015')],
      [0x100f, f32(...TEN)],
    ),
    foundBy: [
      'acquired=2015-11-06',
      'detector=DLATGS',
      'instrument_model=MultiRAM',
      'res=4',
      'wavelength=1064nm',
    ],
    notBy: ['acquired=2015-11-01', 'detector=MCT'],
    curve: { points: 10, first: [4000, 0], last: [3100, 18], xLabel: 'Wavenumber (1/cm)' },
  },
  {
    name: 'an OPUS file with an endless directory',
    format: OPUS,
    bytes: joined('\n\n\xfe\xfe', f64(920_622), u32(24, 40, 0xffff_ffff)),
    foundBy: [],
    warns: /too large/,
  },
]
