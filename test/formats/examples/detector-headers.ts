// The frames of detectors, and the volumes, that have a header of text or XML.

import { deflateSync, gzipSync } from 'node:zlib'
import { big, type Example, joined, little, padded, ramp } from '../example.ts'
import { lines, rampFromBottom } from './bytes.ts'

const { u8, u16, i8, i16, u32, i32, u64, f32, f64 } = little
const picture = { width: 8, height: 6 }
const samples = ramp(8, 6, 37)
const fromBottom = rampFromBottom(8, 6, 37)
const blank = samples.map(() => 0)

// These are drawn as a ramp, and differ by one, two and four bytes.
const counts = ramp(8, 6).map((value) => Math.round(Math.expm1(14 - value / 4)))
const byteOffsets = counts.map((count, at) => {
  const step = count - (counts[at - 1] ?? 0)
  if (Math.abs(step) < 0x80) return i8(step)
  return Math.abs(step) < 0x8000 ? [i8(-0x80), i16(step)] : [i8(-0x80), i16(-0x8000), i32(step)]
})

const cbf = (cif: string[], conversion: string, data: unknown) =>
  joined(
    lines(
      '###CBF: VERSION 1.5',
      'data_frame',
      ...cif,
      '_array_data.data',
      ';',
      '--CIF-BINARY-FORMAT-SECTION--',
    ),
    lines(`Content-Type: application/octet-stream${conversion}`, 'Content-Transfer-Encoding: BINARY'),
    lines('X-Binary-Element-Type: "signed 32-bit integer"', 'X-Binary-Size-Fastest-Dimension: 8'),
    lines('X-Binary-Size-Second-Dimension: 6', ''),
    '\x0c\x1a\x04\xd5',
    data,
  )

const objectInfo = `<ObjectInfo><ExperimentalConditions><MicroscopeConditions>
  <AcceleratingVoltage>200000</AcceleratingVoltage></MicroscopeConditions></ExperimentalConditions>
  <ExperimentalDescription><Root><Data><Label>Stage X</Label><Value>-0.5</Value><Unit>um</Unit></Data>
  <Data><Label>Magnification</Label><Value>115000</Value><Unit>x</Unit></Data></Root></ExperimentalDescription>
  <AcquireInfo><Magnification>0 X</Magnification><IntegrationTime>25.0</IntegrationTime></AcquireInfo>
  <AcquireDate>Sun Feb 21 17:50:18 2016</AcquireDate></ObjectInfo>`

const emi = (space: string, step: number) =>
  joined('JK\x00\x02\x00\x00\x00\x00\x04M\x01\x00 \x00\x00\x02\x06\x08"\x02\x02', [
    u32(8 + 4 * 48, 8, 6),
    i32(...fromBottom),
    'A\x00 \x01',
    f64(step),
    space,
    '<ObjectInfo><Uuid>0</Uuid></ObjectInfo>'.repeat(5),
    objectInfo,
  ])

function ser(isWide: boolean, kind: number, element: Buffer) {
  const offsets = isWide ? u64 : u32
  const table = isWide ? 72 : 68
  const start = table + (isWide ? 16 : 8)
  return joined(
    ['II\x97\x01', u16(isWide ? 0x220 : 0x210), u32(kind, 0x4152, 1, 1), offsets(table), u32(1)],
    [u32(1), f64(0, 1), u32(0, 6), 'Number', u32(0)],
    [offsets(start, start + element.length), element, u32(0x4152, 1_456_056_000)],
  )
}

export const EXAMPLES: Example[] = [
  {
    name: 'a PILATUS frame',
    format: 'CBF',
    // biome-ignore format: a header
    bytes: cbf([
      '_array_data.header_contents', ';', '# Detector: PILATUS 6M, S/N 60-0001', '# 2007/Jun/17 15:12:36.928',
      '# Pixel_size 172e-6 m x 172e-6 m', '# Exposure_time 0.5 s', '# Wavelength 0.98 A', '# Start_angle 9.5 deg.', ';',
      '_diffrn_scan_frame.exposure_time 0.6',
    ], ';\r\n  conversions="x-CBF_BYTE_OFFSET"', byteOffsets),
    foundBy: [
      'exposure_time=0.5s',
      'wavelength=0.098nm',
      'acquired=2007-06-17',
      'start_angle=9.5deg',
      'pixel_size=172um',
      'detector~PILATUS',
    ],
    notBy: ['exposure_time=0.6s'],
    picture,
  },
  {
    name: 'an imgCIF frame without compression',
    format: 'CBF',
    bytes: cbf(
      ['loop_', '_diffrn_radiation_wavelength.id', '_diffrn_radiation_wavelength.wavelength', 'W1 0.7'],
      '',
      i32(...counts),
    ),
    foundBy: ['wavelength=0.7Å'],
    picture,
  },
  {
    name: 'an EDF image after a general header',
    format: 'EDF',
    bytes: joined(
      '\n{\nEDF_DataFormatVersion = 2.42 ;\nWaveLength = 1e-10 ;\n}\n',
      '{\nByteOrder = HighByteFirst ;\nDataType = FloatValue ;\nDim_1 = 8 ;\nDim_2 = 6 ;\ncount_time = 2 ;\n',
      'motor_mne = th chi ;\nmotor_pos = 1.5 90 ;\n   }\n',
      big.f32(...samples),
    ),
    foundBy: ['wavelength=1Å', 'exposure_time=2s', 'motor.chi=90'],
    picture,
  },
  {
    name: 'an ADSC frame',
    format: 'SMV',
    bytes: joined(
      padded(
        '{\nHEADER_BYTES=  512;\nBYTE_ORDER=big_endian;\nTYPE=unsigned_short;\nSIZE1=8;\nSIZE2=6;\nTIME=1.5;\nDISTANCE=250;\nWAVELENGTH=0.98;\nDATE=Tue Jun 26 09:43:09 2007;\n}\f',
        512,
      ),
      big.u16(...samples),
    ),
    foundBy: ['exposure_time=1.5s', 'distance=0.25m', 'wavelength=0.98Å', 'acquired=2007-06-26'],
    picture,
  },
  {
    name: 'the middle slice of a gzipped NRRD volume',
    format: 'NRRD',
    bytes: joined(
      'NRRD0005\ntype: unsigned short int\nsizes: 8 6 3\nendian: big\nencoding: gzip\nline skip: 1\n',
      'space directions: (0,0.5,0) (0.5,0,0) (0,0,2)\nspace units: "mm" "mm" "mm"\n',
      'stain:=DAPI\nDICOM_0010_0010:=Doe\n\nskipped\n',
      gzipSync(big.u16(...blank, ...samples, ...blank)),
    ),
    foundBy: ['pixel_size=500um', 'stain=DAPI', 'sizes=6'],
    notBy: ['Doe'],
    picture,
  },
  {
    name: 'an NRRD image at the end of a gzipped stream',
    format: 'NRRD',
    bytes: joined(
      'NRRD0005\ntype: ushort\nsizes: 8 6\nendian: big\nencoding: gzip\nbyte skip: -1\n\n',
      gzipSync(big.u16(...blank, ...samples)),
    ),
    foundBy: ['byte_skip=-1'],
    picture,
  },
  {
    name: 'an NRRD volume in bzip2',
    format: 'NRRD',
    bytes: joined(
      'NRRD0004\ntype: ushort\nsizes: 8 6 3\nendian: big\nencoding: bzip2\n\n',
      // The samples between two blank slices. Node has no bzip2 to pack them with.
      Buffer.from(
        'QlpoOTFBWSZTWT+ea4wAAADev38kgEkgAAASSSSSSASSSAAAJJIAAAEkkCAAahqgAMgGgeoZMmmmg1Qf6VIyMjTEBhAPQSiI' +
          'QXUkptVzEEEsHqjaglBfOZ3Augl52hzws3jvnwz/rKGfMQhaADgmmmmAIbaabAQj8XckU4UJA/nmuMA=',
        'base64',
      ),
    ),
    foundBy: ['encoding=bzip2'],
    picture,
  },
  {
    name: 'an NRRD image in text',
    format: 'NRRD',
    bytes: joined(
      `NRRD0003\ntype: uint16_t\nsizes: 8 6\nspacings: 1 1\nencoding: ASCII\n\n${samples.join(' ')}\n`,
    ),
    foundBy: ['encoding=ascii'],
    notBy: ['pixel_size>0nm'],
    picture,
  },
  {
    name: 'a detached NRRD header',
    format: 'NRRD',
    bytes: joined('NRRD0004\ntype: short\nsizes: 8 6\ndata file: a.raw\n'),
    foundBy: ['data_file=a.raw'],
  },
  {
    name: 'a compressed MetaImage',
    format: 'MetaImage',
    bytes: joined(
      'ObjectType = Image\nNDims = 2\nCompressedData = True\nDimSize = 8 6\nElementType = MET_FLOAT\nElementDataFile = LOCAL\n',
      deflateSync(f32(...samples)),
    ),
    foundBy: ['ndims=2'],
    picture,
  },
  {
    name: 'the ITEX image of a streak camera',
    format: 'header and data',
    bytes: joined(
      padded(['IM', u16(100, 8, 6, 0, 0, 2)], 64),
      padded('[Application],Date="09/02/2022",Time="18:14:40"\r\n[Acquisition],ExposureTime=150 ms', 100),
      u16(...samples),
    ),
    foundBy: ['exposure_time=150ms', 'acquired=2022-02-09', 'manufacturer=Hamamatsu'],
    picture,
  },
  {
    name: 'a TIA image after empty displays',
    format: 'TIA document',
    bytes: emi('Real Space', 2e-9),
    foundBy: ['beam_voltage=200kV', 'stage_x=-500nm', 'acquired=2016-02-21', 'pixel_size=2nm'],
    picture,
  },
  {
    name: 'a TIA diffraction pattern',
    format: 'TIA document',
    bytes: emi('Reciprocal Space', 1e8),
    foundBy: ['beam_voltage=200kV', 'magnification=115000x', 'exposure_time=25s'],
    notBy: ['pixel_size>0nm', 'magnification<1000x'],
    picture,
  },
  {
    name: 'a TIA series of images',
    format: 'TIA series',
    bytes: ser(
      true,
      0x4122,
      joined(f64(0, 2e-9), u32(0), f64(0, 2e-9), u32(0), u16(2), u32(8, 6), u16(...fromBottom)),
    ),
    foundBy: ['pixel_size=2nm', 'acquired=2016-02-21', 'array_size_x=8'],
    picture,
  },
  {
    name: 'an old TIA series of spectra',
    format: 'TIA series',
    bytes: ser(false, 0x4120, joined(f64(-20, 5), u32(0), u16(1), u32(8), u8(1, 2, 3, 4, 5, 6, 7, 8))),
    foundBy: ['array_length=8'],
    notBy: ['pixel_size>0nm'],
    curve: { points: 8, first: [-20, 1], last: [15, 8] },
  },
]
