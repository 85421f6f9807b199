import { gzipSync } from 'node:zlib'
import { big, type Example, joined, laidOut, little, ramp } from '../example.ts'
import { rampFromBottom } from './bytes.ts'

const [WIDTH, HEIGHT] = [12, 9]
const picture = { width: WIDTH, height: HEIGHT }

const bottomUp = (gain = 1) => rampFromBottom(WIDTH, HEIGHT, gain)

function mrcFile({
  mode,
  sections = 1,
  pixelSize = 1,
  order = little,
  extended = joined(),
  words = {},
  data,
}) {
  const header = laidOut(1024, {
    0: order.i32(WIDTH, HEIGHT, sections, mode, 0, 0, 0, WIDTH, HEIGHT, sections),
    40: order.f32(WIDTH * pixelSize, HEIGHT * pixelSize, sections * pixelSize, 90, 90, 90),
    64: order.i32(1, 2, 3),
    92: order.i32(extended.length),
    208: 'MAP ',
    ...words,
  })
  return joined(header, extended, data)
}

export const EXAMPLES: Example[] = [
  {
    name: 'the middle section of a gzipped map',
    format: 'MRC',
    bytes: gzipSync(
      mrcFile({
        mode: 2,
        sections: 3,
        pixelSize: 11.4,
        words: { 220: [little.i32(1), 'EMD-3197'] },
        data: [Buffer.alloc(432), little.f32(...bottomUp()), Buffer.alloc(432)],
      }),
    ),
    foundBy: ['pixel_size=1.14nm', 'nz=3', 'label~EMD-3197'],
    picture,
  },
  {
    name: 'a big-endian MRC file without a signature, with the old extended header of FEI',
    format: 'MRC',
    bytes: mrcFile({
      mode: 1,
      order: big,
      words: { 128: big.i16(0, 32), 208: '\0\0\0\0' },
      extended: laidOut(128, { 0: big.f32(-60), 32: big.f32(0.5, 0, 0, 2e-10, 29000, 120000) }),
      data: big.i16(...bottomUp(37)),
    }),
    foundBy: [
      'pixel_size=2Å',
      'a_tilt=-60deg',
      'exposure_time=500ms',
      'beam_voltage=120kV',
      'magnification=29000x',
    ],
    notBy: ['pixel_size=1Å'],
    picture,
  },
  {
    name: 'those values of an FEI2 header that its masks call set',
    format: 'MRC',
    bytes: mrcFile({
      mode: 6,
      pixelSize: 50,
      words: { 104: 'FEI2' },
      extended: laidOut(888, {
        0: [little.i32(888, 2, 0b100011), little.f64(44900.5), 'Spectra'],
        84: little.f64(300000),
        289: [little.f64(123), little.u32(0x90000)],
        435: 'BM-Ceta',
        490: little.u32(0x80),
        519: 'HAADF',
      }),
      data: little.u16(...ramp(WIDTH, HEIGHT, 37)),
    }),
    foundBy: ['beam_voltage=300kV', 'acquired=2022-12-05', 'instrument_model=Spectra', 'detector=HAADF'],
    notBy: ['magnification=123', 'exposure_time<1s', 'detector~Ceta'],
    picture,
  },
  {
    name: 'an uncalibrated recording of SerialEM with four bits in a pixel',
    format: 'MRC',
    bytes: mrcFile({
      mode: 101,
      words: {
        128: little.i16(8, 0b101001),
        220: [little.i32(1), 'SerialEM: Digitized on a Krios   28-Oct-19  14:03:11'],
      },
      extended: little.i16(-3050, 420, 3, -9 * 256),
      data: Buffer.alloc((WIDTH * HEIGHT) / 2, 0x71),
    }),
    foundBy: ['tilt_angle=-30.5deg', 'magnification=42000x', 'exposure_dose=1.5', 'acquired=2019-10-28'],
    notBy: ['pixel_size>0'],
    picture: { ...picture, isRamp: false },
  },
  {
    name: 'an MRC file whose extended header is missing',
    format: 'MRC',
    bytes: mrcFile({ mode: 0, pixelSize: 3, words: { 92: little.i32(0x7fff_ffff) }, data: '' }),
    foundBy: ['pixel_size=3Å'],
    warns: /Only some settings/,
  },
]
