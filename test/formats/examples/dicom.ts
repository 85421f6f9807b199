import { deflateRawSync, gzipSync } from 'node:zlib'
import { big, type Example, joined, little, padded, ramp } from '../example.ts'

/** Numbers are unsigned shorts. The value of a sequence is its items. */
type Element = [tag: number, vr: string, value: string | number | number[] | Buffer | Element[][]]

const UNDEFINED = 0xffff_ffff
const picture = { width: 12, height: 9 }

function dataSet(elements: Element[], { order = little, isExplicit = true, isDelimited = false } = {}) {
  const start = (tag: number, length: number) => [order.u16(tag >>> 16, tag & 0xffff), order.u32(length)]
  const item = (inner) => {
    const content = dataSet(inner, { order, isExplicit, isDelimited })
    return isDelimited
      ? [start(0xfffe_e000, UNDEFINED), content, start(0xfffe_e00d, 0)]
      : [start(0xfffe_e000, content.length), content]
  }
  return joined(
    elements
      .toSorted(([a], [b]) => a - b)
      .map(([tag, vr, value]) => {
        const raw = joined(
          vr === 'SQ' ? (value as Element[][]).map(item) : vr === 'US' ? order.u16(...[value].flat()) : value,
        )
        const bytes = padded(raw, raw.length + (raw.length % 2))
        const isOpen = isDelimited && (vr === 'SQ' || vr === 'OB')
        const [name, length] = start(tag, isOpen ? UNDEFINED : bytes.length)
        const stated = /SQ|OB|OW|UN/.test(vr) ? [vr, '\0\0', length] : [vr, order.u16(bytes.length)]
        return [name, isExplicit ? stated : length, bytes, isOpen ? start(0xfffe_e0dd, 0) : []]
      }),
  )
}

const dicomFile = (syntax: string, content: Buffer) =>
  joined(Buffer.alloc(128), 'DICM', dataSet([[0x0002_0010, 'UI', `1.2.840.10008.1.2${syntax}`]]), content)

const image = (space: string, bits: number, samples = 1): Element[] => [
  [0x0028_0002, 'US', samples],
  [0x0028_0004, 'CS', space],
  [0x0028_0010, 'US', 9],
  [0x0028_0011, 'US', 12],
  [0x0028_0100, 'US', bits],
]

function compressedFile(syntax: string, elements: Element[], ...fragments: Buffer[]) {
  const items = [joined(), ...fragments].map((bytes) => [
    little.u16(0xfffe, 0xe000),
    little.u32(bytes.length),
    bytes,
  ])
  return dicomFile(syntax, dataSet([...elements, [0x7fe0_0010, 'OB', joined(items)]], { isDelimited: true }))
}

/** Of 16-bit samples, each segment in one literal run. */
function rle(samples: number[]) {
  const segments = [8, 0].map((shift) =>
    little.u8(samples.length - 1, ...samples.map((sample) => sample >> shift)),
  )
  return joined(padded(little.u32(2, 64, 65 + samples.length), 64), segments)
}

/** Of 8-bit samples, predicted from the left, with a code of four bits for each size of error. */
function losslessJpeg(samples: number[]) {
  const bits = samples.map((sample, at) => {
    const error = sample - (samples[at % 12 ? at - 1 : at - 12] ?? 128)
    const size = 32 - Math.clz32(Math.abs(error))
    return (16 * 2 ** size + size * 2 ** size + (error < 0 ? error + 2 ** size - 1 : error))
      .toString(2)
      .slice(1)
  })
  const bytes = `${bits.join('')}1111111`.match(/.{8}/g)?.map((byte) => Number.parseInt(byte, 2)) ?? []
  return joined(
    big.u16(0xffd8, 0xffc3, 11),
    big.u8(8, 0, 9, 0, 12, 1, 1, 0x11, 0),
    big.u16(0xffc4, 28),
    padded(big.u8(0, 0, 0, 0, 9), 17),
    big.u8(0, 1, 2, 3, 4, 5, 6, 7, 8),
    big.u16(0xffda, 8),
    big.u8(1, 1, 0, 1, 0, 0),
    big.u8(...bytes.flatMap((byte) => (byte === 0xff ? [byte, 0] : byte)), 0xff, 0xd9),
  )
}

// Four grey blocks in three components. Each table has one code, for no change and for the end of a block.
const FLAT_JPEG = joined(
  big.u16(0xffd8, 0xffdb, 67),
  '\0',
  Buffer.alloc(64, 1),
  big.u16(0xffc0, 17),
  big.u8(8, 0, 9, 0, 12, 3, 0, 0x11, 0, 1, 0x11, 0, 2, 0x11, 0),
  big.u16(0xffc4, 38),
  padded('\0\x01', 18),
  padded('\x10\x01', 18),
  big.u16(0xffda, 12),
  big.u8(3, 0, 0, 1, 0, 2, 0, 0, 63, 0),
  '\0\0\0\xff\xd9',
)

// As CharLS encodes it.
const JPEG_LS_RAMP = Buffer.from(
  'ffd8fff7000b080009000c01011100ffda0008010100000000bff7dbfe64d2af437ff91ffceffe4ffedffdbffeff70ffd9',
  'hex',
)

const PERSONAL: Element[] = [
  [0x0008_0050, 'SH', 'Accession7'],
  [0x0008_0090, 'PN', 'Watson^John'],
  [0x0009_1001, 'LO', 'Secret'],
  [0x0010_0010, 'PN', 'Holmes^Sherlock'],
]
const lossless = losslessJpeg(ramp(12, 9))

export const EXAMPLES: Example[] = [
  {
    name: 'a CT slice with signed samples of 12 bits, and nothing personal in it',
    format: 'DICOM',
    bytes: dicomFile(
      '.1',
      dataSet([
        ...PERSONAL,
        ...image('MONOCHROME2', 16),
        [0x0008_0005, 'CS', 'ISO_IR 144'],
        [0x0008_0020, 'DA', '20040119'],
        [0x0008_0022, 'DA', '20040120'],
        [0x0008_0032, 'TM', '0727'],
        [0x0008_0060, 'CS', 'CT'],
        [0x0008_0070, 'UN', 'GE'],
        [0x0008_103e, 'LO', '\xdc\xde\xd7\xd3'],
        [0x0008_2218, 'SQ', [[...PERSONAL, [0x0008_0104, 'LO', 'Brain']]]],
        [0x0018_0060, 'DS', '120'],
        [0x0018_1150, 'IS', '1601'],
        [0x0018_1152, 'IS', '170'],
        [0x0028_0030, 'DS', '0.66\\0.66'],
        [0x0028_0101, 'US', 12],
        [0x0028_0103, 'US', 1],
        [0x7fe0_0010, 'OW', little.u16(...ramp(12, 9, 37).map((value) => (value - 1000) & 0xfff))],
      ]),
    ),
    foundBy: [
      'kvp=120',
      'kvp=120kV',
      'exposure_time=1601ms',
      'pixel_size=0.66mm',
      'study_date=2004-01-19',
      'acquired=2004-01-20T07:27',
      'manufacturer=GE',
      'series_description=мозг',
      'code_meaning=Brain',
    ],
    notBy: ['Holmes', 'Watson', 'Secret', 'Accession7', 'exposure_time=170', 'acquired=2004-01-19'],
    picture,
  },
  {
    name: 'an enhanced MR series in the implicit syntax, with sequences of undefined length',
    format: 'DICOM',
    bytes: dicomFile(
      '',
      dataSet(
        [
          ...image('MONOCHROME2', 8),
          [0x0028_0008, 'IS', '3'],
          [0x0019_1001, 'SQ', [[[0x0018_0081, 'DS', '77']]]],
          [0x5200_9229, 'SQ', [[[0x0028_9110, 'SQ', [[[0x0028_0030, 'DS', '0.5\\0.5']]]]]]],
          [
            0x5200_9230,
            'SQ',
            [30, 31, 32].map((echo) => [[0x0018_9114, 'SQ', [[[0x0018_9082, 'FD', little.f64(echo)]]]]]),
          ],
          [0x7fe0_0010, 'OW', joined(Buffer.alloc(108), little.u8(...ramp(12, 9)), Buffer.alloc(108))],
        ],
        { isExplicit: false, isDelimited: true },
      ),
    ),
    foundBy: ['pixel_size=0.5mm', 'effective_echo_time=30ms'],
    notBy: ['echo_time=77', 'effective_echo_time=31ms'],
    picture,
  },
  {
    name: 'a big-endian X-ray without a preamble, in which the least value is white',
    format: 'DICOM',
    bytes: dataSet(
      [
        [0x0008_0008, 'CS', 'ORIGINAL\\PRIMARY'],
        [0x0008_0020, 'DA', '1997.04.24'],
        [0x0008_0060, 'CS', 'CR'],
        [0x0008_1090, 'LO', 'ADC_5146'],
        [0x0018_1164, 'DS', '0.1\\0.1'],
        ...image('MONOCHROME1', 16),
        [0x7fe0_0010, 'OW', big.u16(...ramp(12, 9, 37).map((value) => 4000 - value))],
      ],
      { order: big },
    ),
    foundBy: ['image_type=PRIMARY', 'acquired=1997-04-24', 'pixel_size=100um', 'instrument_model=ADC_5146'],
    picture,
  },
  {
    name: 'a deflated DICOM picture in planes of colour',
    format: 'DICOM',
    bytes: dicomFile(
      '.1.99',
      deflateRawSync(
        dataSet([
          ...image('RGB', 8, 3),
          [0x0028_0006, 'US', 1],
          [0x7fe0_0010, 'OW', joined(little.u8(...ramp(12, 9, 4)), Buffer.alloc(216))],
        ]),
      ),
    ),
    foundBy: ['rows=9'],
    picture,
  },
  {
    name: 'an ultrasound picture with a palette',
    format: 'DICOM',
    bytes: dicomFile(
      '.1',
      dataSet([
        [
          0x0018_6011,
          'SQ',
          [
            [
              [0x0018_6024, 'US', 3],
              [0x0018_602c, 'FD', little.f64(0.03)],
            ],
          ],
        ],
        ...image('PALETTE COLOR', 8),
        [0x0028_1101, 'US', [64, 100, 16]],
        ...[1, 2, 3].map(
          (colour): Element => [0x0028_1200 + colour, 'OW', little.u16(...ramp(64, 1, 500).reverse())],
        ),
        [0x7fe0_0010, 'OW', little.u8(...ramp(12, 9).map((value) => 163 - value))],
      ]),
    ),
    foundBy: ['pixel_size=0.3mm'],
    picture,
  },
  {
    name: 'a gzipped DICOM picture in RLE',
    format: 'DICOM',
    bytes: gzipSync(compressedFile('.5', image('MONOCHROME2', 16), rle(ramp(12, 9, 37)))),
    foundBy: ['columns=12'],
    picture,
  },
  {
    name: 'a DICOM picture in two fragments of lossless JPEG',
    format: 'DICOM',
    bytes: compressedFile('.4.70', image('MONOCHROME2', 8), lossless.subarray(0, 70), lossless.subarray(70)),
    foundBy: ['columns=12'],
    picture,
  },
  {
    name: 'a DICOM picture in JPEG-LS, with its time zone apart from its time',
    format: 'DICOM',
    bytes: compressedFile(
      '.4.80',
      [
        ...image('MONOCHROME2', 8),
        [0x0008_0020, 'DA', '20040119'],
        [0x0008_0030, 'TM', '2300'],
        [0x0008_0201, 'SH', '-0400'],
      ],
      JPEG_LS_RAMP,
    ),
    foundBy: ['acquired=2004-01-19', 'acquired=2004-01-20T03:00Z'],
    picture,
  },
  {
    name: 'a DICOM picture in a JPEG whose colours are not transformed',
    format: 'DICOM',
    bytes: compressedFile('.4.50', image('RGB', 8, 3), FLAT_JPEG),
    foundBy: ['photometric_interpretation=RGB'],
    picture: { ...picture, isRamp: false },
  },
  {
    name: 'a DICOM file of sequences without end',
    format: 'DICOM',
    bytes: dicomFile(
      '',
      joined(
        dataSet([[0x0008_0060, 'CS', 'SR']], { isExplicit: false }),
        Array(100).fill(little.u16(9, 0x1001, 0xffff, 0xffff, 0xfffe, 0xe000, 0xffff, 0xffff)),
      ),
    ),
    foundBy: ['modality=SR'],
    warns: /too intricate/,
  },
]
