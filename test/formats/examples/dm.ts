import { big, type Example, joined, little, ramp } from '../example.ts'

const CODES = { i16: 2, u16: 4, u32: 5, f32: 6, f64: 7 }

class Numbers {
  readonly type: string
  readonly values: number[]

  constructor(type: string, values: number[]) {
    this.type = type
    this.values = values
  }
}

/** An object is a group, a list a group without names, a string UTF-16 and a number a double. */
function dmFile(version: 3 | 4, root: object, order = little) {
  const word = version === 3 ? big.u32 : big.u64
  const data = (description, bytes) => joined('%%%%', word(description.length, ...description), bytes)
  const array = ({ type, values }) => data([20, CODES[type], values.length], order[type](...values))
  const contentOf = (value): [number, Buffer] => {
    if (typeof value === 'number') return [21, data([CODES.f64], order.f64(value))]
    if (typeof value === 'string') return [21, array({ type: 'u16', values: [...joined(value)] })]
    return value instanceof Numbers ? [21, array(value)] : [20, group(value)]
  }
  const group = (members) =>
    joined(
      '\x01\0',
      word(Object.keys(members).length),
      Object.entries(members).map(([key, value]) => {
        const [name, [kind, content]] = [Array.isArray(members) ? '' : key, contentOf(value)]
        return [big.u8(kind), big.u16(name.length), name, version === 4 ? word(content.length) : '', content]
      }),
    )
  const tags = group(root)
  return joined(big.u32(version), word(tags.length), big.u32(order === little ? 1 : 0), tags, Buffer.alloc(8))
}

const image = (DataType: number, Data: Numbers, axes: [number, number, string][], ImageTags = {}) => ({
  ImageData: {
    Calibrations: { Dimension: axes.map(([, Scale, Units]) => ({ Origin: -10, Scale, Units })) },
    Data,
    DataType,
    Dimensions: axes.map(([size]) => size),
  },
  ImageTags,
})

const THUMBNAIL = image(23, new Numbers('u32', [0, 0]), [
  [2, 77, 'nm'],
  [1, 77, 'nm'],
])
const withThumbnail = (real) => ({ ImageList: [THUMBNAIL, real], Thumbnails: [{ ImageIndex: 0 }] })

const stem = dmFile(
  3,
  withThumbnail(
    image(
      10,
      new Numbers('u16', ramp(12, 9, 37)),
      [
        [12, 0.25, 'nm'],
        [9, 0.25, 'nm'],
      ],
      {
        Acquisition: { Device: { 'Temperature (°C)': -20 } },
        DataBar: {
          'Acquisition Date': '7/9/2014',
          'Acquisition Time': '6:56:37 PM',
          'Exposure Time (s)': Math.fround(0.05),
        },
        'Microscope Info': {
          'Imaging Mode': 'DIFFRACTION',
          'Indicated Magnification': 225000,
          Name: 'FEI Tecnai',
          'Operation Mode': 'SCANNING',
          'Probe Current (nA)': 0,
          Voltage: 200000,
        },
        'Session Info': { Microscope: 'FEI Titan' },
      },
    ),
  ),
)

export const EXAMPLES: Example[] = [
  {
    name: 'a DM3 image, and not its thumbnail',
    format: 'Gatan DM',
    bytes: stem,
    foundBy: [
      'beam_voltage=200kV',
      'magnification=225000x',
      'pixel_size=0.25nm',
      'exposure_time=50ms',
      'acquired=2014-07-09',
      'instrument_model~Titan',
    ],
    notBy: ['pixel_size=77nm', 'scale=77', 'beam_current<1nA', 'temperature<0', 'instrument_model~Tecnai'],
    picture: { width: 12, height: 9 },
  },
  {
    name: 'a DM3 file that is cut short',
    format: 'Gatan DM',
    bytes: stem.subarray(0, -90),
    foundBy: ['beam_voltage=200kV'],
    notBy: ['pixel_size=77nm'],
    warns: /Only some settings/,
    picture: { width: 12, height: 9 },
  },
  {
    name: 'a big-endian DM4 stack of complex diffraction patterns, with tags for each of many frames',
    format: 'Gatan DM',
    bytes: dmFile(
      4,
      withThumbnail(
        image(
          3,
          new Numbers('f32', [
            ...Array(60).fill(0),
            ...ramp(6, 5).flatMap((value) => [-3 * value, 4 * value]),
          ]),
          [
            [6, 0.17, '1/nm'],
            [5, 0.17, '1/nm'],
            [2, 1, ''],
          ],
          {
            'plane info': Array(120).fill({ Gain: 2 }),
            Acquisition: { Device: { CCD: { 'Pixel Size (um)': 14 } } },
            // Only the stamp shows that the day is first.
            DataBar: { 'Acquisition Date': '7/9/2014', 'Acquisition Time (OS)': 130545648e9 },
            'Microscope Info': { 'Imaging Mode': 'DIFFRACTION', 'Indicated Magnification': 320 },
          },
        ),
      ),
      big,
    ),
    foundBy: ['camera_length=320mm', 'acquired=2014-09-07', 'gain=2'],
    notBy: ['pixel_size>0', 'magnification>0'],
    picture: { width: 6, height: 5 },
  },
  {
    name: 'a DM4 spectrum image as the sum of its spectra',
    format: 'Gatan DM',
    bytes: dmFile(
      4,
      withThumbnail(
        image(
          2,
          new Numbers(
            'f32',
            Array.from({ length: 40 }, (_, at) => at >> 2),
          ),
          [
            [2, 2, 'µm'],
            [2, 2, 'µm'],
            [10, 0.5, 'eV'],
          ],
          {
            'Meta Data': { Format: 'Spectrum image', Signal: 'EELS' },
            SI: { Acquisition: { Date: '04.11.2020', 'Start time': '14:41:01' } },
          },
        ),
      ),
    ),
    foundBy: ['signal=EELS', 'pixel_size=2um', 'acquired=2020-11-04'],
    curve: { points: 10, first: [5, 0], last: [9.5, 36], xLabel: 'Energy loss (eV)' },
  },
  {
    name: 'a DM3 spectrum whose axis is a wavelength',
    format: 'Gatan DM',
    bytes: dmFile(3, {
      ImageList: [
        image(1, new Numbers('i16', ramp(8, 1)), [[8, 20, 'nm']], {
          CL: {
            Acquisition: { 'Acquisition begin': '09/11/2020 08:55:59 p.m.', 'Central wavelength (nm)': 270 },
          },
          'Meta Data': { Signal: 'CL' },
        }),
      ],
    }),
    foundBy: ['wavelength=270nm', 'acquired=2020-11-09T20:55:59'],
    notBy: ['pixel_size>0'],
    curve: { points: 8, first: [200, 0], last: [340, 14], xLabel: 'Wavelength (nm)' },
  },
  {
    name: 'a DM3 file of groups without end',
    format: 'Gatan DM',
    bytes: joined(big.u32(3, 0, 1), Array(200).fill(['\0\0', big.u32(0xffff_ffff), '\x14\0\0'])),
    foundBy: [],
    warns: /too intricate/,
  },
]
