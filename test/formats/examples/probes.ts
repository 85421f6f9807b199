// Igor binary waves and Gwyddion files.

import { big, type Example, joined, laidOut, little, padded, ramp } from '../example.ts'
import { rampFromBottom } from './bytes.ts'

// 4 March 2021 at noon, counted from 1904.
const CREATED = (Date.UTC(2021, 2, 4, 12) - Date.UTC(1904, 0, 1)) / 1000
const TEN = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]

function withChecksum(header: Buffer, at: number, numbers: typeof little) {
  let sum = 0
  for (let word = 0; word < header.length; word += 2)
    sum += numbers === big ? header.readUInt16BE(word) : header.readUInt16LE(word)
  numbers.u16(-sum & 0xffff).copy(header, at)
  return header
}

/** `labels` are those of the last dimension. */
function wave5({ sizes, values, step, axisUnits, note = '', labels = [] as string[], numbers = little }) {
  const { u16, u32, f32, f64 } = numbers
  const names = joined(['', ...labels].map((label) => padded(label, 32)))
  const header = laidOut(384, {
    0: u16(5),
    4: u32(320 + 4 * values.length, 0, note.length),
    [32 + 4 * sizes.length]: u32(names.length),
    68: [u32(CREATED, CREATED, values.length), u16(2)],
    92: 'Film0001',
    132: u32(...sizes),
    148: f64(step, step),
    212: ['m', ...axisUnits].map((unit) => padded(unit, 4)),
  })
  return joined(withChecksum(header, 2, numbers), f32(...values), note, names)
}

function wave2(note: string) {
  const start = laidOut(126 + 40 + 16, {
    0: [big.u16(2), big.u32(126 + 40, note.length)],
    16: big.u16(2),
    22: 'Au4f',
    54: ['eV\0\0', big.u32(10)],
    64: big.f64(0.5, 80),
    112: big.u32(CREATED),
    126: big.f32(...TEN),
  })
  withChecksum(start.subarray(0, 142), 14, big)
  return joined(start, note)
}

const object = (className: string, ...components) => {
  const body = joined(components)
  return joined(className, '\0', little.u32(body.length), body)
}
const inner = (name: string, className: string, ...components) => [name, '\0o', object(className, components)]
const text = (name: string, value: string) => [name, '\0s', value, '\0']
const doubles = (name: string, values: number[]) => [
  name,
  '\0D',
  little.u32(values.length),
  little.f64(...values),
]
const unit = (name: string, symbol: string) => inner(name, 'GwySIUnit', text('unitstr', symbol))
const gwy = (...components) => joined('GWYP', object('GwyContainer', components))

const channel = (number: number, values: number[]) => [
  inner(
    `/${number}/data`,
    'GwyDataField',
    ['xres\0i', little.i32(10), 'yres\0i', little.i32(8), 'xreal\0d', little.f64(3e-6)],
    [unit('si_unit_xy', 'm'), unit('si_unit_z', 'V'), doubles('data', values)],
  ),
  text(`/${number}/data/title`, `Phase ${number}`),
  inner(`/${number}/meta`, 'GwyContainer', text('Scan Rate', '2 Hz'), text('Date', '2022-05-06')),
]

const nested = (depth: number) => (depth === 0 ? [] : inner('a', 'GwyContainer', nested(depth - 1)))
const lowestRowFirst = rampFromBottom(10, 8)
const [IGOR, GWYDDION] = ['Igor binary wave', 'Gwyddion']

export const EXAMPLES: Example[] = [
  {
    name: 'an image from an Asylum AFM',
    format: IGOR,
    bytes: wave5({
      sizes: [10, 8, 1],
      values: lowestRowFirst,
      step: 2e-8,
      axisUnits: ['m', 'm'],
      labels: ['PhaseTrace'],
      note: 'ScanSize: 2e-07\rInvOLS: 1e-07\rMicroscopeModel: Cypher\rDate: 2020-02-05\rTime: 3:04:05 PM\r',
    }),
    foundBy: ['pixel_size=20nm', 'scan_size=200nm', 'instrument_model=Cypher', 'acquired=2020-02-05'],
    notBy: ['acquired=2021-03-04'],
    picture: { width: 10, height: 8 },
  },
  {
    name: 'a big-endian force curve',
    format: IGOR,
    bytes: wave5({
      sizes: [10, 2],
      values: [...TEN, ...TEN.map((x) => 2 * x)],
      step: 0.001,
      axisUnits: ['s'],
      labels: ['Raw', 'Defl'],
      note: 'Tip:sharp;Load=5 nN;',
      numbers: big,
    }),
    foundBy: ['tip=sharp', 'load=5nN', 'acquired=2021-03-04', 'bname=Film0001'],
    notBy: ['pixel_size>0'],
    curve: { points: 10, first: [0, 0], last: [9, 18], xLabel: 'Raw (m)' },
  },
  {
    name: "a curve from one of Asylum's force maps",
    format: IGOR,
    bytes: wave5({
      sizes: [10, 2],
      values: [...TEN, ...TEN.map((x) => 2 * x)],
      step: 0.001,
      axisUnits: ['s'],
      labels: ['Deflection', 'ZSensor'],
      note: 'InvOLS: 1e-07\rApproachVelocity: 2e-06\rSeconds: 3539255520.083\r',
    }),
    foundBy: ['acquired=2016-02-25', 'approach_velocity=2um/s'],
    notBy: ['acquired=2021-03-04'],
    curve: { points: 10, first: [0, 0], last: [18, 9], xLabel: 'ZSensor (m)' },
  },
  {
    name: 'a Scienta spectrum in a wave of version 2',
    format: IGOR,
    bytes: wave2('[SES]\rPass Energy=20\rInstrument=R4000\rDate=3/4/2021\r'),
    foundBy: ['pass_energy=20', 'instrument_model=R4000', 'acquired=2021-03-04'],
    curve: { points: 10, first: [80, 0], last: [84.5, 9], xLabel: 'eV' },
  },
  {
    name: 'Gwyddion channels that are not in order',
    format: GWYDDION,
    bytes: gwy(channel(1, lowestRowFirst), channel(0, ramp(10, 8)), nested(50)),
    foundBy: ['pixel_size=300nm', 'xreal=3um', 'scan_rate=2Hz', 'acquired=2022-05-06', 'title="Phase 1"'],
    notBy: ['xres=8'],
    picture: { width: 10, height: 8 },
  },
  {
    name: 'a Gwyddion graph',
    format: GWYDDION,
    bytes: gwy(
      inner(
        '/0/graph/graph/1',
        'GwyGraphModel',
        [text('title', 'Profile'), text('bottom_label', 'x'), unit('x_unit', 'm')],
        [
          'curves\0O',
          little.u32(1),
          object('GwyGraphCurveModel', doubles('xdata', TEN), doubles('ydata', TEN)),
        ],
      ),
    ),
    foundBy: ['title=Profile'],
    curve: { points: 10, first: [0, 0], last: [9, 9], xLabel: 'x (m)' },
  },
  {
    name: 'a Gwyddion file with an endless array',
    format: GWYDDION,
    bytes: gwy(text('/filename', 'mica.gwy'), '/names\0S', little.u32(0xffff_ffff)),
    foundBy: ['filename=mica.gwy'],
    warns: /damaged/,
  },
]
