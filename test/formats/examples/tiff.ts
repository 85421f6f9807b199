import { readFileSync } from 'node:fs'
import { big, type Example, joined, laidOut, little, ramp } from '../example.ts'
import { utf16 } from './bytes.ts'
import { directory, double, fraction, pointer, rampPage, shorts, tiffOf } from './tiff-builder.ts'

const lines = (...all: string[]) => all.join('\r\n')
const picture = { width: 8, height: 6 }

const example = (name: string, tags, foundBy: string[], notBy: string[] = [], more = {}): Example => ({
  name,
  format: 'TIFF',
  bytes: tiffOf({ ...rampPage(), ...tags }),
  foundBy,
  notBy,
  picture,
  ...more,
})

const tescanBlock = (kind: number, body: string) =>
  joined(little.u32(body.length + 2), little.u16(kind), body)
const lsmEntry = (code: number, type: number, body = Buffer.alloc(0)) =>
  joined(little.u32(code, type, body.length), body)

const gatanSettings = joined(
  [big.u32(3, 0, 1), '\0\0', big.u32(1)],
  [big.u8(20), big.u16(15), 'Microscope Info\0\0', big.u32(1)],
  [big.u8(21), big.u16(7), 'Voltage%%%%', big.u32(1, 7), little.f64(200_000)],
)

const ELECTRON = [
  example(
    'the JSON of OpenFIBSEM, which describes both beams',
    {
      270: JSON.stringify({
        image: { beam_type: 'ION' },
        pixel_size: { x: 5e-8 },
        microscope_state: {
          timestamp: 1.7e9,
          electron_beam: { voltage: 2000 },
          ion_beam: { voltage: 30_000 },
        },
      }),
    },
    ['beam_voltage=30kV pixel_size=50nm acquired=2023-11-14'],
    ['beam_voltage=2kV'],
  ),
  example(
    'an ion beam image from Thermo Fisher, whose date has the month first',
    {
      34680: 'QUJD'.repeat(40),
      34682: lines(
        ...[
          '[User]',
          'Date=03/04/2021',
          'Time=01:40:03 PM',
          '[System]',
          'SystemType=Helios 5',
          '[Beam]',
          'HV=30000',
        ],
        ...['[EBeam]', 'HV=2000', '[IBeam]', 'WD=0.013', '[Scan]', 'PixelWidth=2.5e-008', 'Dwelltime=1e-006'],
        ...['[Detectors]', 'Name=ICE', '[PrivateFei]', 'TimeOfCreation=04.03.2021 13:40:03'],
      ),
    },
    [
      'beam_voltage=30kV working_distance=13mm pixel_size=25nm',
      'acquired=2021-03-04 dwelltime=1us detector=ICE',
    ],
    ['beam_voltage=2kV', 'acquired=2021-04-03'],
  ),
  example(
    'the XML of a Phenom',
    {
      34683:
        '<?xml version="1.0"?><FeiImage><time>2020-05-06T10:00:00</time><pixelWidth unit="um">0.5</pixelWidth>' +
        '<acquisition><scan><highVoltage unit="V">-10000</highVoltage></scan></acquisition></FeiImage>',
    },
    ['beam_voltage=10kV pixel_size=500nm acquired=2020-05-06'],
  ),
  example(
    'a Zeiss image of 16 bits with a palette for 8, whose pixels are larger than those of the screen',
    {
      262: 3,
      320: shorts(...new Array(768).fill(0)),
      34118: lines(
        ...[
          '0',
          '0',
          '0',
          '1e-009',
          'AP_ACTUALKV',
          'EHT =  5.00 kV',
          'AP_PIXEL_SIZE',
          'Pixel Size = 1.000 nm',
        ],
        ...['AP_BEAM_CURRENT', 'Beam Current = 80.0 µA', 'AP_IPROBE', 'I Probe = 200 pA'],
        ...['AP_DATE', 'Date :25 Sep 2018', 'AP_TIME', 'Time :8:20:42'],
      ),
    },
    [
      'beam_voltage=5kV pixel_size=128nm beam_current=200pA acquired=2018-09-25',
      'ap_actualkv=5kV manufacturer=Zeiss',
    ],
    ['pixel_size=1nm', 'beam_current>1uA'],
  ),
  example(
    'the XML of Fibics',
    {
      51023:
        '<?xml version="1.0"?><Fibics version="1.0"><Scan><FOV_X units="um">4</FOV_X></Scan>' +
        '<BeamInfo><item name="AccV" units="kV">25</item></BeamInfo></Fibics>',
    },
    ['beam_voltage=25kV pixel_size=500nm'],
  ),
  example(
    'the blocks of Tescan',
    {
      50431: joined(
        tescanBlock(1, '\0\0\0\x0cjP'),
        tescanBlock(2, lines('Date=2016-05-16', 'Time=16:03:27', 'Device=MIRA3', 'PixelSizeX=2.5e-6\0')),
        tescanBlock(3, lines('HV=10.0000e3', 'WD=13.250e-3\0')),
      ),
    },
    [
      'beam_voltage=10kV working_distance=13.25mm pixel_size=2.5um instrument_model=MIRA3 acquired=2016-05-16',
    ],
  ),
  example(
    'a diffraction pattern from JEOL, whose selector is no magnification',
    {
      270:
        '<?xml version="1.0"?><TemReporter><AccelerationVoltage>200000</AccelerationVoltage><EosMode>eosTEM</EosMode>' +
        '<DateTime>2015-07-30T07:17:25+09:00</DateTime><ElectronGun><BeamCurrent>206</BeamCurrent></ElectronGun>' +
        '<Parameter><ExposureTimeString>250.00 msec</ExposureTimeString></Parameter>' +
        '<SelectorValue>80</SelectorValue><SelectorUnitString>cm</SelectorUnitString></TemReporter>\0\0\x01',
      282: fraction(9000, 1),
      306: '2015/07/30 7:17',
    },
    [
      'beam_voltage=200kV exposure_time=250ms camera_length=0.8m',
      'acquired=2015-07-30',
      'acquired=2015-07-29T22:17:25Z',
    ],
    ['magnification>1', 'pixel_size>0m', 'beam_current>0A'],
  ),
  example(
    'the text of Hitachi in a comment in UTF-16',
    {
      40092: utf16(
        lines('InstructName=SU5000', 'PixelSize=12.5', 'AcceleratingVoltage=15000 Volt', 'Date=02/03/2020'),
      ),
    },
    ['beam_voltage=15kV pixel_size=12.5nm instrument_model=SU5000 acquired=2020-02-03'],
  ),
  example(
    'the header of TVIPS',
    {
      37706: pointer(
        laidOut(6312, {
          0: little.u32(2),
          584: little.u32((2017 << 16) + (4 << 8) + 12, 3600),
          2968: little.f32(1.4),
          3272: little.f32(99_000),
          3928: little.f32(15_600),
          3952: little.f32(400),
        }),
      ),
    },
    ['beam_voltage=99kV pixel_size=1.4nm exposure_time=0.4s acquired=2017-04-12'],
    ['pixel_size>1um'],
  ),
  example(
    'the calibration of Olympus on the second page',
    {},
    ['pixel_size=2nm magnification=600000x image_width=8'],
    ['image_width=4'],
    {
      bytes: tiffOf(rampPage(), {
        ...rampPage(4, 3),
        33560: pointer((at: number) =>
          laidOut(180, {
            0: 'SIS0',
            58: [little.u16(1, 1, 0), little.u32(at + 68)],
            78: [little.i16(-9), little.f64(2, 2, 0, 600_000)],
          }),
        ),
      }),
    },
  ),
  example("Gatan's export", { 65003: 'nm', 65009: double(0.25), 65027: gatanSettings }, [
    'pixel_size=0.25nm beam_voltage=200kV',
  ]),
]

const planes = '<Plane ExposureTime="20" ExposureTimeUnit="ms"/>'.repeat(120)

const LIGHT = [
  example(
    'a MetaMorph stack',
    {
      // The pairs point to this, which follows the table of seven tags.
      1: pointer(joined(little.u32(13, 100, 3), 'um\0')),
      33628: { type: 4, count: 3, bytes: little.u32(3, 1, 4, 98, 6, 106) },
    },
    ['pixel_size=130nm'],
  ),
  example(
    'the header of a Pilatus',
    { 270: lines('# 2014-05-06T07:08:09.123', '# Pixel_size 172e-6 m x 172e-6 m', '# Exposure_time 1.5 s') },
    ['pixel_size=172um exposure_time=1.5s acquired=2014-05-06'],
  ),
  example(
    'an OME-TIFF with many planes, after a thumbnail and the lines of ImageJ',
    {},
    ['pixel_size=650nm exposure_time=20ms wavelength=488nm acquired=2019-01-24 image_width=8'],
    ['exposure_time=20s', 'image_width=16'],
    {
      bytes: tiffOf(
        {
          254: 1,
          ...rampPage(16, 2),
          270:
            'ImageJ=1.11a\nunit=um\n<?xml version="1.0"?><OME><Image><AcquisitionDate>2019-01-24T07:06:43</AcquisitionDate>' +
            `<Pixels PhysicalSizeX="0.65"><Channel ExcitationWavelength="488"/>${planes}</Pixels></Image></OME>`,
        },
        rampPage(),
      ),
    },
  ),
  example(
    'an ImageJ file, but not the patient in it',
    {
      270: 'ImageJ=1.53\nunit=\\u00B5m\n',
      282: fraction(4, 1),
      50838: shorts(12, 2 * 52),
      50839: joined(
        'JIJIofni',
        little.u32(1),
        utf16("0010,0010  Patient's Name: Doe\nObjective = Plan Apo\n".padEnd(52)),
      ),
    },
    ['pixel_size=250nm objective~Apo'],
    ['Doe'],
  ),
  example(
    'the JSON of Micro-Manager, whose pixels have no calibration',
    { 51123: '{"Exposure-ms":50,"PixelSizeUm":0,"Camera":"Zyla","Time":"2018-02-03 10:00:00 +0100"}' },
    ['exposure_time=50ms detector=Zyla acquired=2018-02-03'],
    ['pixel_size<1m'],
  ),
  example(
    'the properties of MetaMorph',
    {
      270:
        '<MetaData><prop id="spatial-calibration-state" type="bool" value="on"/><PlaneInfo>' +
        '<prop id="spatial-calibration-x" type="float" value="0.32"/><prop id="spatial-calibration-units" value="um"/>' +
        '<prop id="acquisition-time-local" type="time" value="20150607 12:00:00.123"/>' +
        '<custom-prop id="Exposure Time" type="string" value="100 ms"/></PlaneInfo></MetaData>',
    },
    ['pixel_size=320nm exposure_time=0.1s acquired=2015-06-07'],
  ),
  example(
    'a Zeiss LSM file',
    {
      // The header points to the scan's settings, which here are the first value after the table of seven tags.
      1: pointer(
        joined(
          lsmEntry(0x10000000, 0),
          lsmEntry(0x10000036, 5, little.f64(40_000.5)),
          lsmEntry(0x90000003, 5, little.f64(561)),
          lsmEntry(0xffffffff, 0),
        ),
      ),
      34412: laidOut(128, { 40: little.f64(2e-7), 124: little.u32(8 + 6 + 7 * 12) }),
    },
    ['pixel_size=200nm wavelength=561nm acquired=2009-07-06'],
  ),
  example(
    'a streak camera, whose date only the standard tag settles',
    {
      270:
        '[Application],Date="09/02/2022",Time="18:14:40"\r\n[Acquisition],ExposureTime=150 ms,pntOrigCh="352,516",' +
        'Type=0[ExternalDevices],ExposureTime=10',
      306: '2022:02:09 18:39:41',
    },
    ['exposure_time=150ms date=2022-02-09'],
    ['exposure_time=10'],
  ),
]

const upsideDown = ramp(8, 6, 37).map((_, at, all) => all[8 * (5 - (at >> 3)) + (at % 8)])

const PROBES = [
  example(
    'a JPK scan, which starts at the bottom',
    {},
    ['pixel_size=125nm grid_u_length=1um acquired=2021-07-08 channel=height'],
    [],
    {
      bytes: tiffOf(
        { ...rampPage(), 32771: '2021-07-08 12:30:00.123 BST', 32834: double(1e-6), 32838: 8 },
        { ...rampPage(8, 6, upsideDown), 32848: 'height', 32896: 1 },
      ),
    },
  ),
  example(
    'the header of Park Systems',
    { 50432: 0x0e031301, 50435: laidOut(260, { 68: utf16('NCM'), 100: little.u32(8), 140: little.f64(2) }) },
    ['pixel_size=250nm image_mode=NCM'],
  ),
]

const looped = tiffOf({ ...rampPage(), 34665: 8 })
looped.writeUInt32LE(8, 8 + 2 + 6 * 12)

const GENERAL = [
  example(
    'Exif and XML in an unknown tag, but no pixel size from a print resolution',
    {
      282: fraction(300, 1),
      306: '2024:01:01 00:00:00',
      34665: directory({ 33434: fraction(1, 8), 36867: '2023:05:06 07:08:09' }),
      60000: joined(
        '\x01\x02\x03\x04'.repeat(8),
        '<?xml version="1.0"?><Lamp><Power unit="W">3</Power></Lamp>\x05',
      ),
    },
    ['exposure_time=125ms acquired=2023-05-06 lamp.power=3W'],
    ['pixel_size>0m', 'acquired=2024'],
  ),
  example('tiles of JPEG in YCbCr that share their tables', {}, ['compression=7'], [], {
    bytes: readFileSync(new URL('../pictures/images/lossy-tiles.tif', import.meta.url)),
    picture: { width: 40, height: 24 },
  }),
  example(
    'the start of a text to which thousands of tags point',
    {
      270: 'a'.repeat(20_000),
      // The text follows the table.
      ...Object.fromEntries(
        Array.from({ length: 1000 }, (_, at) => [
          1000 + at,
          { type: 2, count: 20_000, bytes: little.u32(14 + 12 * 1006) },
        ]),
      ),
    },
    ['image_width=8'],
    [],
    { warns: /too large/ },
  ),
  example('directories that point to themselves', {}, ['image_width=8'], [], { bytes: looped }),
  example(
    'the tags after one whose count is huge',
    { 270: { type: 2, count: 0xfffffff0, bytes: little.u32(8) }, 305: 'Acquire 2' },
    ['software~Acquire'],
    [],
    { warns: /damaged/ },
  ),
]

export const EXAMPLES: Example[] = [...ELECTRON, ...LIGHT, ...PROBES, ...GENERAL]
