// Zeiss CZI, Leica LIF and LOF, and Nikon ND2 files.

import { deflateSync, zstdCompressSync } from 'node:zlib'
import { type Example, joined, laidOut, little, padded, ramp } from '../example.ts'
import { utf16 } from './bytes.ts'

const { u8, u16, u32, u64, i32, f64 } = little
const [WIDTH, HEIGHT] = [10, 8]
const RAMP = ramp(WIDTH, HEIGHT, 37)
const BLANK = RAMP.map(() => 0)
const picture = { width: WIDTH, height: HEIGHT }

const segment = (name: string, ...parts) => joined(padded(name, 16), u64(0, joined(parts).length), parts)

const CZI_XML = `<ImageDocument><Metadata>
  <Experiment><ExperimentBlocks><AcquisitionBlock>
    <Track IsActivated="true"><ExposureTime>500</ExposureTime><SizeX>512</SizeX><EMGain>7</EMGain></Track>
    <Track IsActivated="false"><EMGain>300</EMGain></Track>
  </AcquisitionBlock></ExperimentBlocks></Experiment>
  <HardwareSetting><Information><Magnification>63</Magnification></Information></HardwareSetting>
  <Information>
    <Image><SizeX>10</SizeX><AcquisitionDateAndTime>2019-06-07T12:00:00Z</AcquisitionDateAndTime>
      <Dimensions><Channels><Channel><ExposureTime>20000000</ExposureTime></Channel></Channels></Dimensions>
    </Image>
    <Instrument><Objectives><Objective><NominalMagnification>20</NominalMagnification></Objective></Objectives>
      <TubeLens><Magnification>1</Magnification></TubeLens>
    </Instrument>
  </Information>
  <Scaling><AutoScaling><CreationDateTime>06/07/2019 12:00:00</CreationDateTime></AutoScaling>
    <Items><Distance Id="X"><Value>3.25E-07</Value></Distance></Items>
  </Scaling>
</Metadata></ImageDocument>`

function czi(compression: number, slices: Buffer[]) {
  const metadata = segment('ZISRAWMETADATA', padded(u32(CZI_XML.length), 256), CZI_XML)
  const subblocks = slices.map((data) =>
    segment('ZISRAWSUBBLOCK', padded([u32(0, 0), u64(data.length)], 256), data),
  )
  const offsetOf = (z: number) => 112 + joined(metadata, subblocks.slice(0, z)).length
  const entries = slices.map((_, z) => [
    ['DV', u32(1), u64(offsetOf(z)), u32(0, compression), padded('', 6), u32(3)],
    ['X\0\0\0', i32(0, WIDTH, 0, WIDTH), 'Y\0\0\0', i32(0, HEIGHT, 0, HEIGHT), 'Z\0\0\0', i32(z, 1, 0, 1)],
  ])
  return joined(
    laidOut(112, { 0: 'ZISRAWFILE', 84: u64(offsetOf(slices.length), 112) }),
    [metadata, subblocks],
    segment('ZISRAWDIRECTORY', padded(u32(slices.length), 128), entries),
  )
}
const lowThenHigh = u8(...RAMP.map((value) => value & 255), ...RAMP.map((value) => value >> 8))

const leicaText = (text: string) => [u32(0x70, 5 + 2 * text.length), '*', u32(text.length), utf16(text)]
const memory = (id: string, data) => [
  u32(0x70, 0),
  '*',
  u64(data.length),
  '*',
  u32(id.length),
  utf16(id),
  data,
]

const leicaImage = (settings: string) => `<Data><Image><ImageDescription>
  <Channels><ChannelDescription DataType="0" ChannelTag="0" Resolution="12" BytesInc="0"/></Channels>
  <Dimensions>
    <DimensionDescription DimID="1" NumberOfElements="10" Length="9e-007" Unit="m" BytesInc="2"/>
    <DimensionDescription DimID="2" NumberOfElements="8" Length="7e-007" Unit="m" BytesInc="20"/>
  </Dimensions></ImageDescription>${settings}</Image></Data><Memory Size="160" MemoryBlockID="MemBlock_2"/>`

const LAS_X = `<TimeStampList>1d6f64bbab40b70 1d6f64bbba39b90 </TimeStampList>
  <Attachment SystemTypeName="TCS SP8"><ATLConfocalSettingDefinition Magnification="63">
    <LaserLineSetting LaserLine="488" IntensityDev="2"/><LaserLineSetting LaserLine="633" IntensityDev="0"/>
    <DetectorList><Detector Name="HyD 1" IsActive="1"/><Detector Name="PMT 2" IsActive="0"/></DetectorList>
  </ATLConfocalSettingDefinition></Attachment>`

const LAS_AF = `<TimeStampList>${'<TimeStamp HighInteger="30864971" LowInteger="0"/>'.repeat(3)}</TimeStampList>
  <Attachment><HardwareSetting>
    <ScannerSetting><ScannerSettingRecord Identifier="dblPinhole" Unit="m" Variant="0.0001"/></ScannerSetting>
    <FilterSetting>
      <FilterSettingRecord ObjectName="Turret" Attribute="Objective" Variant="HCX PL APO 40.0x1.25 OIL"/>
    </FilterSetting>
  </HardwareSetting></Attachment>`

const lif = (images: number) => {
  const elements = `<Element Name="Series">${leicaImage(LAS_X)}</Element>`.repeat(images)
  const xml = `<LMSDataContainerHeader Version="2"><Element><Children>${elements}</Children></Element></LMSDataContainerHeader>`
  return joined(leicaText(xml), memory('MemBlock_1', u8()), memory('MemBlock_2', u16(...RAMP)))
}

function binaryItem(name: string, value): Buffer {
  const start = (type: number) => joined(u8(type, name.length + 1), utf16(`${name}\0`))
  if (typeof value === 'number') return joined(start(6), f64(value))
  if (typeof value === 'string') return joined(start(8), utf16(`${value}\0`))
  const items = Object.entries(value).map(([key, inner]) => binaryItem(key, inner))
  const length = joined(start(11), items).length + 12
  return joined(start(11), u32(items.length), u64(length), items, Buffer.alloc(8 * items.length))
}
const binary = (values) => binaryItem('SLx', values)

function xml(values) {
  const elements = Object.entries(values).map(
    ([name, value]) => `<${name} runtype="double" value="${value}"/>`,
  )
  return `<?xml version="1.0"?><variant version="1.0"><no_name runtype="CLxListVariant">${elements.join('')}</no_name></variant>`
}

const MAP_MARK = 'ND2 CHUNK MAP SIGNATURE 0000001!'
const chunk = (name: string, data) =>
  joined(u32(0x0abeceda, name.length), u64(joined(data).length), name, data)

function nd2(contents: Record<string, unknown>) {
  const all = Object.entries({ 'ND2 FILE SIGNATURE CHUNK NAME01!': 'Ver3.0', ...contents })
  const chunks = all.map(([name, data]) => chunk(name, data))
  const offsetOf = (at: number) => joined(chunks.slice(0, at)).length
  const entries = all.map(([name], at) => [name, u64(offsetOf(at), 0)])
  return joined(
    chunks,
    chunk('ND2 FILEMAP SIGNATURE NAME 0001!', [entries, MAP_MARK, u64(offsetOf(all.length))]),
  )
}

const ATTRIBUTES = { uiWidth: WIDTH, uiWidthBytes: 2 * WIDTH, uiHeight: HEIGHT, uiComp: 1, uiBpcInMemory: 16 }
const STACK = nd2({
  'ImageMetadataSeqLV|0!': [
    padded('L', 12),
    deflateSync(
      binary({
        dTimeAbsolute: 2_456_827,
        dObjectiveMag: -1,
        wsObjectiveName: 'Plan Apo λ 60x',
        sPicturePlanes: { sSampleSetting: { a0: { dExposureTime: 50 } } },
      }),
    ),
  ],
  'ImageMetadataLV!': binary({ eType: 1, ppNextLevelEx: { '': { eType: 4, uLoopPars: { uiCount: 2 } } } }),
  'ImageCalibrationLV|0!': binary({ dCalibration: 0.16, bValid: 1 }),
  'ImageTextInfoLV!': binary({
    TextInfoItem_5: 'Camera Name: A1plus\r\n CH2\t{Laser Wavelength}: 488.0\t{Laser Power}: 0.5\r\n',
    TextInfoItem_9: '06/07/2014  15:55:27',
  }),
  'ImageDataSeq|0!': [f64(0), u16(...BLANK)],
  'ImageDataSeq|1!': [f64(0), u16(...RAMP)],
  'ImageAttributesLV!': binary({ ...ATTRIBUTES, eCompression: 2 }),
})

const [CZI, LIF, ND2] = ['Zeiss CZI', 'Leica LIF', 'Nikon ND2']

export const EXAMPLES: Example[] = [
  {
    name: 'a CZI stack, without the hardware that was not used',
    format: CZI,
    bytes: czi(0, [u16(...BLANK), u16(...RAMP), u16(...BLANK)]),
    foundBy: [
      'magnification=20x',
      'exposure_time=20ms',
      'pixel_size=325nm',
      'acquired=2019-06-07',
      'em_gain=7',
    ],
    notBy: ['magnification=63x', 'magnification=1x', 'size_x=512', 'exposure_time=500', 'em_gain=300'],
    picture,
  },
  {
    name: 'a CZI image packed with Zstandard',
    format: CZI,
    bytes: czi(6, [joined(u8(3, 1, 1), zstdCompressSync(lowThenHigh))]),
    foundBy: ['size_x=10'],
    picture,
  },
  {
    name: 'a LIF project with more images than a key may have values',
    format: LIF,
    bytes: lif(101),
    foundBy: [
      'magnification=63x',
      'pixel_size=100nm',
      'acquired=2021-01-29',
      'wavelength=488nm',
      'detector~HyD',
    ],
    notBy: ['wavelength=633nm', 'detector~PMT'],
    picture,
  },
  {
    name: 'a LIF header that ends inside a character',
    format: LIF,
    bytes: lif(2).subarray(0, 3000),
    foundBy: ['magnification=63x'],
    warns: /damaged/,
  },
  {
    name: 'a LOF image with the records of LAS AF',
    format: LIF,
    bytes: joined(
      [leicaText('LMS_Object_File'), '*', u32(2), '*', u32(1), '*', u64(160), u16(...RAMP)],
      leicaText(leicaImage(LAS_AF)),
    ),
    foundBy: ['magnification=40x', 'dbl_pinhole=100um', 'acquired=2021-01-29'],
    picture,
  },
  {
    name: 'an ND2 stack',
    format: ND2,
    bytes: STACK,
    foundBy: [
      'pixel_size=160nm',
      'acquired=2014-06-18',
      'magnification=60x',
      'exposure_time=50ms',
      'wavelength=488nm',
    ],
    notBy: ['magnification<1x'],
    picture,
  },
  {
    name: 'an ND2 file that ends before its map',
    format: ND2,
    bytes: STACK.subarray(0, STACK.indexOf('ND2 FILEMAP')),
    foundBy: ['pixel_size=160nm', 'detector=A1plus'],
    warns: /incomplete/,
    picture,
  },
  {
    name: 'a packed, uncalibrated ND2 image of version 2',
    format: ND2,
    bytes: nd2({
      'ImageAttributes!': xml({ ...ATTRIBUTES, eCompression: 0 }),
      'ImageMetadataSeq|0!': xml({ dObjectiveMag: 10, dCalibration: 1, bCalibrated: false }),
      'ImageDataSeq|0!': [f64(0), deflateSync(u16(...RAMP))],
    }),
    foundBy: ['ui_width=10', 'magnification=10x'],
    notBy: ['pixel_size>0'],
    picture,
  },
]
