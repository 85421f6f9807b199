// Zip containers of diffractometers, force microscopes and profilers.

import { big, type Example, joined, laidOut, little, ramp } from '../example.ts'
import { zipOf } from './zip-builder.ts'

const times = <T>(count: number, make: (at: number) => T): T[] =>
  Array.from({ length: count }, (_, at) => make(at))
const xml = (body: string) => `<?xml version="1.0"?>\n${body}`
const heights = { width: 8, height: 6, isRamp: false }

const rasx = {
  'Data0/Profile0.txt': `\ufeff${times(10, (at) => `${10 + at}\t${100 + at}\t2\r\n`).join('')}`,
  'Data0/MesurementConditions0.xml': xml(`<MeasurementConditions><HWConfigurations>
    <Categories><Category Name="Detector" SelectedUnit="HyPix3000(H)"/></Categories>
    <XrayGenerator><Voltage>45</Voltage><VoltageUnit>kV</VoltageUnit><WavelengthKalpha1>1.54</WavelengthKalpha1>
    </XrayGenerator></HWConfigurations>
    <Axes><Axis Name="Chi" Unit="deg" Position="12"/><Axis Name="HV" Unit="V" Position="762"/></Axes>
    <ScanInformation><AxisName>TwoTheta</AxisName><Step>1</Step><PositionUnit>deg</PositionUnit>
    <StartTime>2021-05-05T10:35:31Z</StartTime></ScanInformation>
    <RASHeader>${times(150, (at) => `<Pair><string>*KEY_${at}</string><string>${at}</string></Pair>`).join('')}
    </RASHeader></MeasurementConditions>`),
}

const brukerScan = (rows: string[], channels: number, axis: string) =>
  xml(`<RawData xmlns:xsi="x"><TimeStampStarted>2023-01-26T15:23:09+01:00</TimeStampStarted><DataRoutes><DataRoute>
    <ScanInformation><${axis} VisibleName="2Theta" Unit="°"><Reference>1</Reference><Start>43</Start>
    <Increment>0.5</Increment></${axis}></ScanInformation>${rows.map((row) => `<Datum>${row}</Datum>`).join('\n')}
    <DataViews><RawDataView xsi:type="RecordedRawDataView" Start="2" Length="${channels}"/></DataViews>
    </DataRoute></DataRoutes><FixedInformation><MethodAlignment><WaveLength Unit="Å" Value="0.7"/></MethodAlignment>
    <Tube><WaveLengthAlpha1 Unit="Å" Value="1.5406"/><Voltage Unit="kV" Value="40"/></Tube></FixedInformation></RawData>`)
const lineScan = brukerScan([`1,1,${times(10, (at) => 3 * at)}`], 10, 'ScaleAxisInfo')

const scaling = (prefix: string, multiplier: number, unit: string) =>
  `${prefix}.scaling.multiplier=${multiplier}\n${prefix}.scaling.offset=0\n${prefix}.scaling.unit.unit=${unit}\n`
const conversion = (prefix: string, slot: string, base: string, multiplier: number, unit: string) => {
  const key = `${prefix}.conversion-set.conversion.${slot}`
  return `${key}.defined=true\n${key}.base-calibration-slot=${base}\n${scaling(key, multiplier, unit)}`
}
const channels = (height: string, deflection: string, data: string, encoder: string) =>
  [
    `${height}${data}.encoder.type=${encoder}\n${scaling(`${height}${data}.encoder`, 1e-6, 'm')}`,
    `${deflection}${data}.encoder.type=${encoder}\n${scaling(`${deflection}${data}.encoder`, 2, 'V')}`,
    `${deflection}.conversion-set.conversions.default=force\n`,
    conversion(deflection, 'distance', 'volts', 0.5, 'm'),
    conversion(deflection, 'force', 'distance', 1e-9, 'N'),
  ].join('')
const JAVA_DATE = '#Thu Mar 31 17:51:15 BST 2016\n'
const steps = times(9, (at) => at)

const vk4 = laidOut(1400, {
  0: ['VK4_', little.u32(1, 0, 84)],
  36: little.u32(400),
  84: little.u32(304, 2022, 3, 4, 12, 30, 0),
  180: little.u32(500),
  252: little.u32(138_000),
  400: little.u32(8, 6, 32),
  1196: little.u32(...ramp(8, 6)),
})
const oirXml = xml(
  '<a:imageProperties xmlns:a="x"><general><creationDateTime>2020-02-03T10:00:00Z</creationDateTime></general></a:imageProperties>',
)

export const EXAMPLES: Example[] = [
  {
    name: 'a Rigaku scan',
    format: 'zip',
    bytes: zipOf(rasx),
    foundBy: [
      'voltage=45kV',
      'wavelength=0.154nm',
      'detector~HyPix',
      'acquired=2021-05-05',
      'chi.position=12deg',
      'key_149=149',
    ],
    notBy: ['beam_voltage>0V'],
    curve: { points: 10, first: [10, 200], last: [19, 218], xLabel: 'TwoTheta (deg)' },
  },
  {
    name: 'a Rigaku image',
    format: 'zip',
    bytes: zipOf({
      'Data0/Image0.bin': little.u32(...ramp(8, 6, 37)),
      'Data0/MesurementConditions0.xml':
        xml(`<MeasurementConditions><Axes><Axis Name="Temp" Unit="C" Position="27"/></Axes>
        <DTHeader><Pair><string>PXD_DETECTOR_DIMENSIONS</string><string>8 6</string></Pair></DTHeader></MeasurementConditions>`),
    }),
    foundBy: ['temperature>300K'],
    picture: { width: 8, height: 6 },
  },
  {
    name: 'a Bruker scan in Zip64',
    format: 'zip',
    bytes: zipOf(
      {
        'Experiment0/RawData0.xml': brukerScan(
          times(200, (at) => `1,1,${at}`),
          1,
          'ScanAxisInfo',
        ),
      },
      { isZip64: true },
    ),
    foundBy: ['voltage=40kV', 'wavelength=1.5406Å', 'acquired=2023-01-26', 'manufacturer=Bruker'],
    notBy: ['wavelength=0.7Å', 'datum~1'],
    curve: { points: 200, first: [44, 0], last: [143.5, 199], xLabel: '2Theta (°)' },
  },
  {
    name: 'a Bruker map of 300 scans with a line detector',
    format: 'zip',
    bytes: zipOf(
      { 'Experiment0/RawData0.xml': lineScan },
      { aliases: times(299, (at) => `Experiment0/RawData${at + 1}.xml`) },
    ),
    foundBy: ['scans=300', 'voltage=40kV'],
    curve: { points: 10, first: [44, 0], last: [48.5, 27] },
  },
  {
    name: 'a JPK force curve',
    format: 'zip',
    bytes: zipOf({
      'header.properties': `${JAVA_DATE}series.description.instrument=Nano\\u0057izard\nseries.extend-scan-time=0.5\n`,
      'segments/0/segment-header.properties': `header.time-stamp=2016-03-30 17\\:51\\:14.543 +0200\n${channels('channel.height', 'channel.vDeflection', '.data', 'signedshort')}`,
      'segments/0/channels/height.dat': big.i16(...steps),
      'segments/0/channels/vDeflection.dat': big.i16(...steps),
    }),
    foundBy: [
      'instrument_model=NanoWizard',
      'extend_scan_time=500ms',
      'acquired=2016-03-30',
      'spring_constant=1nN/m',
    ],
    notBy: ['acquired=2016-03-31'],
    curve: { points: 9, first: [0, 0], last: [8, 8], xLabel: 'Height (µm)' },
  },
  {
    name: 'a JPK force map whose header ends a long directory',
    format: 'zip',
    bytes: zipOf(
      {
        'index/0/segments/0/channels/height.dat': big.i32(...steps),
        'index/0/segments/0/channels/vDeflection.dat': big.i32(...steps),
        'index/0/segments/0/segment-header.properties':
          'channel.height.lcd-info.*=0\nchannel.vDeflection.lcd-info.*=1\n',
        ...Object.fromEntries(times(1100, (at) => [`index/${at}/${'x'.repeat(1000)}`, ''])),
        'shared-data/header.properties': channels('lcd-info.0', 'lcd-info.1', '', 'signedinteger'),
        'header.properties': `${JAVA_DATE}map.grid.ulength=1.0E-5\nmap.grid.ilength=100\n`,
      },
      { isStored: true },
    ),
    foundBy: ['pixel_size=100nm', 'acquired=2016-03-31', 'sensitivity=0.5m/V'],
    curve: { points: 9, first: [0, 0], last: [8, 8] },
  },
  {
    name: 'a JPK map with long samples and units of the older spelling',
    format: 'zip',
    bytes: zipOf({
      'header.properties': `${JAVA_DATE}force-scan-map.start-time=2013-05-27 11\\:53\\:34.000 +0200\n`,
      'index/0/segments/0/segment-header.properties': channels(
        'channel.head-height',
        'channel.vDeflection',
        '.data',
        'signedlong',
      ).replaceAll('.unit.unit', '.unit'),
      'index/0/segments/0/channels/head-height.dat': big.u64(...steps),
      'index/0/segments/0/channels/vDeflection.dat': big.u64(...steps),
    }),
    foundBy: ['acquired=2013-05-27'],
    notBy: ['acquired=2016-03-31'],
    curve: { points: 9, first: [0, 0], last: [8, 8], xLabel: 'Height (µm)' },
  },
  {
    name: 'an X3P surface',
    format: 'zip',
    bytes: zipOf({
      'main.xml': xml(`<ISO5436_2><Record1><Axes><CX><AxisType>I</AxisType><Increment>2e-7</Increment></CX>
        <CZ><DataType>D</DataType></CZ></Axes></Record1><Record2><Date>2019-04-05T10:00:00</Date>
        <Instrument><Model>µsurf</Model></Instrument><CalibrationDate>2001-01-01T00:00:00</CalibrationDate></Record2>
        <Record3><SizeX>8</SizeX><SizeY>6</SizeY></Record3></ISO5436_2>`),
      'bindata/data.bin': little.f64(...ramp(8, 6)),
      'md5checksum.hex': '0',
    }),
    foundBy: ['pixel_size=200nm', 'acquired=2019-04-05', 'instrument_model~surf'],
    picture: heights,
  },
  {
    name: 'a Sensofar surface',
    format: 'zip',
    bytes: zipOf({
      'index.xml':
        xml(`<xml><GENERAL><FOV_X>0.5</FOV_X><IMAGE_SIZE_X>8</IMAGE_SIZE_X><IMAGE_SIZE_Y>6</IMAGE_SIZE_Y>
        </GENERAL><INFO><ITEM_0><NAME>Technique</NAME><VALUE>Confocal</VALUE></ITEM_0></INFO></xml>`),
      'LAYER_0.raw': little.f32(...ramp(8, 6)),
    }),
    foundBy: ['pixel_size=500nm', 'technique=Confocal'],
    picture: heights,
  },
  {
    name: 'a Keyence archive after its bitmap',
    format: 'Keyence VK',
    bytes: joined('VK6', little.u32(4), 'BM\0\0', zipOf({ Vk4File: vk4 })),
    foundBy: ['pixel_size=138nm', 'magnification=50x', 'acquired=2022-03-04'],
    picture: heights,
  },
  {
    name: 'an Olympus archive',
    format: 'zip',
    bytes: zipOf({
      'a_LSM3D.oir': joined('OLYMPUSRAWFORMAT', little.u32(oirXml.length), oirXml, '\x01\x02'),
    }),
    foundBy: ['acquired=2020-02-03'],
  },
  {
    name: 'the scans of a nanomeasuring machine',
    format: 'zip',
    bytes: zipOf({
      'a_1_1.dsc': '0 : Lx',
      'a.dsc': 'Creation time : 2021-06-25 10:00:00\nNumber of lines : 5\n',
    }),
    foundBy: ['number_of_lines=5', 'acquired=2021-06-25'],
  },
  {
    name: 'an archive that describes itself',
    format: 'zip',
    bytes: zipOf({ 'metadata.json': '{"gain": 3}', 'other/settings.json': '{"gain": 4}' }),
    foundBy: ['gain=3'],
    notBy: ['gain=4'],
  },
  {
    name: 'an Office document, without a hit',
    format: 'zip',
    bytes: zipOf({
      '[Content_Types].xml': '<Types/>',
      'settings.xml': xml('<a><Date>2020-01-01</Date></a>'),
    }),
    foundBy: [],
    notBy: ['acquired=2020-01-01'],
    warns: /No settings were found/,
  },
  {
    name: 'the start of a bomb',
    format: 'zip',
    bytes: zipOf({
      'Experiment0/RawData0.xml': `<RawData><Gain>2</Gain>${'<Datum>0</Datum>'.repeat(1_500_000)}`,
    }),
    foundBy: ['gain=2'],
    warns: /too large/,
  },
  {
    name: 'an archive that lacks its end',
    format: 'zip',
    bytes: zipOf(rasx).subarray(0, -30),
    foundBy: [],
    warns: /damaged or incomplete/,
  },
]
