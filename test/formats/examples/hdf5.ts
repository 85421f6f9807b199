import { readFileSync } from 'node:fs'
import { deflateSync } from 'node:zlib'
import { big, type Example, joined, little, ramp } from '../example.ts'
import { data, hdf5, link, type Tree } from './hdf5/build.ts'

const [width, height] = [12, 10]
const picture = { width, height }
const pixels = ramp(width, height, 37)
const counts = Array.from({ length: 20 }, (_, at) => 100 + at)

const made = (name: string) => readFileSync(new URL(`hdf5/${name}.h5`, import.meta.url))
const image = (shape = [height, width], attributes = {}) => data(pixels, attributes, { shape, type: 'u16' })
const packedImage = (id: number, pack: (bytes: Buffer) => Buffer, parameters: number[] = []) =>
  data(
    pixels,
    {},
    { shape: [height, width], type: 'u16', chunk: [height, width], filter: { id, parameters, pack } },
  )

/** One block of LZ4 that has only literals. */
const lz4 = (bytes: Buffer) =>
  joined(
    big.u64(bytes.length),
    big.u32(bytes.length, bytes.length + 2),
    little.u8(0xf0, bytes.length - 15),
    bytes,
  )

function bitshuffled(): Buffer {
  const planes = Buffer.alloc(2 * pixels.length)
  for (const [at, pixel] of pixels.entries()) {
    for (let bit = 0; bit < 16; bit++)
      planes[(bit * pixels.length + at) >> 3] |= ((pixel >> bit) & 1) << (at % 8)
  }
  return lz4(planes)
}

function velox(kind: string, values: ReturnType<typeof data>, metadata: object): Buffer {
  const json = [...Buffer.from(`${JSON.stringify(metadata)}\0\0`)]
  // The columns of two frames.
  const Metadata = data(
    json.flatMap((byte) => [byte, 0]),
    {},
    { shape: [json.length, 2], type: 'u8' },
  )
  return hdf5({ Version: '{"format": "Velox"}', Data: { [kind]: { '26f6': { Data: values, Metadata } } } })
}

const hyperspy = (signal: Tree) =>
  hdf5({ '@file_format': 'HyperSpy', Experiments: { signal } }, { isOld: true })

const nested = (depth: number): Tree => (depth === 0 ? { gain: 9 } : { inner: nested(depth - 1) })

/** The header of the root goes on in a block, which is now the header's own. */
function withHeaderLoop(): Buffer {
  const bytes = hdf5({ gain: 4 }, { isOld: true })
  little.u64(112, 24).copy(bytes, 120)
  return bytes
}

function withTreeLoop(): Buffer {
  const bytes = hdf5({ '@gain': 4, lost: 1 }, { isOld: true })
  const tree = bytes.indexOf('TREE')
  bytes[tree + 5] = 1
  little.u64(tree).copy(bytes, tree + 32)
  return bytes
}

const examples: Omit<Example, 'format'>[] = [
  {
    name: 'a NeXus master file after a user block, whose frames are in another file',
    bytes: hdf5(
      {
        entry: {
          definition: 'NXmx',
          start_time: '2024-05-03T10:00:00Z',
          data: { '@signal': 'data', data: link('external', '\0frames.h5\0/data\0') },
          instrument: {
            beam: { incident_wavelength: data(0.98, { units: 'A' }) },
            detector: {
              description: 'Eiger 4M',
              count_time: data(0.01, { units: 's' }),
              pixel_mask: image(),
            },
          },
          process: { date: '2025-01-01' },
          sample: { temperature: { value: data(25, { units: 'C' }), time: 0 } },
        },
      },
      { userBlock: 1024 },
    ),
    foundBy: [
      'definition=NXmx',
      'wavelength=0.098nm',
      'exposure_time=10ms',
      'detector~Eiger',
      'acquired=2024-05-03',
      'temperature=298.15K',
      'pixel_mask.shape=12',
    ],
    notBy: ['acquired=2025', 'exposure_time>1s'],
  },
  {
    name: 'the default signal of a NeXus file, through a soft link',
    bytes: hdf5({
      '@default': 'entry',
      entry: {
        '@default': 'plot',
        camera: { data: image() },
        plot: {
          '@signal': 'I',
          '@I_axes': 'Q',
          I: link('soft', '/entry/raw'),
          Q: data(
            counts.map((count) => count / 100),
            { units: '1/A' },
          ),
        },
        raw: counts,
      },
    }),
    foundBy: ['signal=I'],
    curve: { points: 20, first: [1, 100], last: [1.19, 119], xLabel: 'Q (1/Å)' },
  },
  {
    name: 'a Velox scan, whose frames are its last axis',
    bytes: velox(
      'Image',
      data(
        pixels.flatMap((pixel) => [pixel, 7]),
        {},
        { shape: [height, width, 2], type: 'u16' },
      ),
      {
        Acquisition: { AcquisitionStartDatetime: { DateTime: '1575540224' } },
        Optics: { AccelerationVoltage: '300000' },
        Scan: { DwellTime: '2e-005' },
        Detectors: {
          'Detector-0': { DetectorName: 'BM-Ceta', ExposureTime: '0.2' },
          'Detector-1': { DetectorName: 'HAADF', DetectorType: 'ScanningDetector' },
          'Detector-2': { DetectorName: 'SuperXG21', LiveTime: '0.03' },
        },
        BinaryResult: {
          Detector: 'HAADF',
          DetectorIndex: '1',
          PixelSize: { width: '5e-9' },
          PixelUnitX: 'm',
        },
        CustomProperties: { StemMagnification: { type: 'double', value: '40000' } },
      },
    ),
    foundBy: [
      'beam_voltage=300kV',
      'dwell_time=20us',
      'detector=HAADF',
      'pixel_size=5nm',
      'magnification=40000x',
      'acquired=2019-12-05',
    ],
    notBy: ['exposure_time<1s', 'detector=BM-Ceta'],
    picture,
  },
  {
    name: 'a Velox camera image, which still has the magnification of a scan',
    bytes: velox('Image', image([height, width, 1]), {
      Optics: { NominalMagnification: '8600', OperatingMode: '1' },
      Detectors: {
        'Detector-0': { DetectorName: 'BF', DetectorType: 'ScanningDetector' },
        'Detector-1': { DetectorName: 'BM-Ceta', ExposureTime: '1' },
        'Detector-2': { DetectorName: 'Flucam', ExposureTime: '0.02' },
      },
      BinaryResult: { Detector: 'BM-Ceta', DetectorIndex: '0' },
      CustomProperties: { StemMagnification: { type: 'double', value: '115000' } },
    }),
    foundBy: ['magnification=8600x', 'exposure_time=1s'],
    notBy: ['magnification>10000x', 'exposure_time<1s'],
    picture,
  },
  {
    name: 'a Velox spectrum',
    bytes: velox('Spectrum', data(counts, {}, { shape: [20, 1], type: 'u32' }), {
      Detectors: {
        'Detector-0': { DetectorName: 'SuperXG21', Dispersion: '5', OffsetEnergy: '-250', LiveTime: '10' },
      },
      BinaryResult: { Detector: 'SuperXG2' },
    }),
    foundBy: ['dispersion=5eV', 'exposure_time=10s'],
    curve: { points: 20, first: [-0.25, 100], last: [-0.155, 119], xLabel: 'Energy (keV)' },
  },
  {
    name: 'a HyperSpy spectrum image, in the structures of HDF5 1.6',
    bytes: hyperspy({
      data: data(
        pixels.flatMap((pixel) => [0, pixel]),
        {},
        { shape: [height, width, 2], type: 'u16' },
      ),
      'axis-1': { '@name': 'x', '@scale': 0.5, '@units': 'µm', '@navigate': 'TRUE' },
      'axis-2': { '@name': 'Wavelength', '@scale': 2, '@units': 'nm' },
      metadata: {
        General: { '@date': '2014-07-09', '@time': '18:56:37' },
        Acquisition_instrument: { SEM: { '@beam_energy': 20, '@beam_current': 1.5 } },
        Sample: { _list_elements: 'Fe' },
      },
    }),
    foundBy: [
      'beam_voltage=20kV',
      'beam_energy=20keV',
      'beam_current=1.5nA',
      'pixel_size=500nm',
      'acquired=2014-07-09',
      'elements=Fe',
    ],
    notBy: ['pixel_size=2nm'],
    picture,
  },
  {
    name: 'an old HyperSpy spectrum that states its units',
    bytes: hyperspy({
      data: counts,
      'axis-0': { '@name': 'Energy', '@offset': 500, '@scale': 2, '@units': 'eV' },
      metadata: {
        General: { '@date': 'datetime.date(1991, 10, 1)', '@time': 'datetime.time(12, 0)' },
        EELS: {
          '@dwell_time': 100,
          '@dwell_time_units': 'ms',
          '@collection_angle': 3,
          '@collection_angle_units': 'mR',
        },
      },
    }),
    foundBy: ['offset=500', 'dwell_time=0.1s', 'collection_angle=3mrad', 'acquired=1991-10-01T12:00'],
    notBy: ['dwell_time>1s'],
    curve: { points: 20, first: [500, 100], last: [538, 119], xLabel: 'Energy (eV)' },
  },
  {
    name: 'a HyperSpy image in colour',
    bytes: hyperspy({
      '@title': 'Overlay',
      data: data(
        ramp(width, height).flatMap((red) => [red, 0, 9]),
        {},
        { shape: [height, width], type: 'u8', members: ['R', 'G', 'B'] },
      ),
    }),
    foundBy: ['title=Overlay'],
    picture,
  },
  {
    name: 'an Odemis acquisition',
    bytes: hdf5({
      Acquisition0: {
        ImageData: { Image: image([1, 1, 1, height, width]), DimensionScaleX: 2e-7, TOffset: 1724245288 },
        PhysicalData: {
          AccelerationVoltage: 10_000,
          Magnification: 5000,
          ExcitationWavelength: data(1e-9, { State: 111 }),
          ExtraSettings: '{"Lens": {"magnification": [0.31, ""], "focusDistance": [0.0005, "m"]}}',
        },
      },
    }),
    foundBy: [
      'beam_voltage=10kV',
      'magnification=5000x',
      'pixel_size=200nm',
      'focus_distance=0.5mm',
      'acquired=2024-08-21',
    ],
    notBy: ['wavelength=1nm', 'magnification<1'],
    picture,
  },
  {
    name: 'a Berkeley EMD file',
    bytes: hdf5({
      microscope: { '@voltage': '300 kV' },
      scan: { '@emd_group_type': 1, data: image(), dim1: data([0, 0.25], { units: '[n_m]' }) },
    }),
    foundBy: ['beam_voltage=300kV', 'pixel_size=0.25nm'],
    picture,
  },
  {
    name: 'an Oxford map, whose pixels are a flat list',
    bytes: hdf5({
      1: {
        EBSD: {
          Data: { 'Band Contrast': image([width * height]) },
          Header: { 'X Cells': width, 'X Step': data(1.5, { Unit: 'um' }), 'Beam Voltage': 20 },
        },
      },
    }),
    foundBy: ['beam_voltage=20kV', 'pixel_size=1.5um'],
    picture,
  },
  {
    name: 'a USID map, with the notes of the instrument',
    bytes: hdf5({
      '@Note': 'ScanRate: 2\rImagingMode: AC Mode\rScanLines: 10\rScanPoints: 12',
      Raw_Data: image([width * height, 1], { quantity: 'Height', Position_Indices: 0 }),
      Position_Indices: data(
        pixels.flatMap((_, at) => [at % width, Math.floor(at / width)]),
        {},
        { shape: [width * height, 2], type: 'u32' },
      ),
    }),
    foundBy: ['quantity=Height', 'imaging_mode="AC Mode"'],
    picture,
  },
  {
    name: 'the middle of an Imaris volume, without its padding',
    bytes: hdf5({
      '@ImarisVersion': '5.5.0',
      DataSetInfo: { Image: { '@X': '12', '@ExtMin0': '1', '@ExtMax0': '7', '@Unit': 'um' } },
      DataSet: {
        'ResolutionLevel 0': {
          'TimePoint 0': {
            'Channel 0': {
              '@ImageSizeY': '10',
              Data: data(
                [...Array(width * 11).fill(0), ...pixels, ...Array(width).fill(0)],
                {},
                { shape: [2, 11, width], type: 'u16' },
              ),
            },
          },
        },
      },
    }),
    foundBy: ['pixel_size=0.5um'],
    picture,
  },
  {
    name: 'HDF5 links and attributes in heaps, with compounds and booleans',
    bytes: made('dense'),
    foundBy: [
      'link_with_the_number_0=4',
      'link_with_the_number_59=4',
      'note_9="text 9"',
      'settings.mode=fast',
      'motor.slit=7',
      'motor.position=2.5',
      'cooled=true',
    ],
  },
  ...['single-chunk', 'fixed-array', 'extensible-array', 'chunk-tree'].map((name) => ({
    name: `HDF5 chunks in the index of ${name}.h5`,
    bytes: made(name),
    foundBy: ['data.shape=12'],
    picture,
  })),
  {
    name: 'an HDF5 frame in bitshuffle and LZ4',
    bytes: hdf5({ data: packedImage(32008, bitshuffled, [0, 3, 2, 0, 2]) }),
    foundBy: ['shape=12'],
    picture,
  },
  {
    name: 'an HDF5 frame in LZ4',
    bytes: hdf5({ data: packedImage(32004, lz4) }),
    foundBy: ['shape=12'],
    picture,
  },
  {
    name: 'HDF5 links that go in circles',
    bytes: hdf5({ gain: 4, inner: { up: link('root'), self: link('soft', 'self') } }),
    foundBy: ['gain=4'],
    notBy: ['up.gain=4'],
  },
  {
    name: 'the first entries of an HDF5 file that has many',
    bytes: hdf5(Object.fromEntries(Array.from({ length: 70 }, (_, run) => [`entry${run}`, { run }]))),
    foundBy: ['run=0', 'run=63'],
    notBy: ['run=64'],
    warns: /many numbered entries/,
  },
  {
    name: 'what lies beside an HDF5 bomb and a bottomless group',
    bytes: hdf5({
      bomb: data(
        [1],
        {},
        { shape: [1], chunk: [1], filter: { id: 1, pack: () => deflateSync(Buffer.alloc(2_000_000)) } },
      ),
      deep: nested(40),
      gain: 4,
      huge: data([1], {}, { shape: [2 ** 40, 2 ** 40] }),
    }),
    foundBy: ['gain=4'],
    notBy: ['gain=9', 'bomb=0'],
    warns: /Only some settings/,
  },
  {
    name: 'an HDF5 header that goes on in itself',
    bytes: withHeaderLoop(),
    foundBy: [],
    warns: /No settings/,
  },
  {
    name: 'an HDF5 tree that is its own child',
    bytes: withTreeLoop(),
    foundBy: ['gain=4'],
    warns: /damaged/,
  },
]

export const EXAMPLES: Example[] = examples.map((example) => ({ ...example, format: 'HDF5' }))
