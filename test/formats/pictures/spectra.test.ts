import { expect, it } from 'vitest'
import { scaleOf } from '../../../src/console/items/preview/scale.ts'
import { thinned } from '../../../src/formats/pictures/curve.ts'
import { readSpectrum } from '../../../src/formats/pictures/spectrum.ts'
import { viewOf } from '../example.ts'
import { times } from '../reader-documents.ts'

const POINTS = Array.from({ length: 10 }, (_, at) => [100 + 2.5 * at, at * at - 4])
const rows = (row) => POINTS.map(([x, y]) => row(x, y)).join('\r\n')
const comma = (value) => String(value).replace('.', ',')
const EMSA = '#FORMAT : EMSA/MAS Spectral Data File\n#XUNITS : eV\n#YUNITS : counts\n'
const JCAMP = '##TITLE=a\n##JCAMP-DX=4.24\n##XUNITS=1/CM\n##YUNITS=ABSORBANCE\n'
const EVEN = `${JCAMP}##FIRSTX=100\n##LASTX=122.5\n##NPOINTS=10\n##YFACTOR=0.5\n##XYDATA=(X++(Y..Y))\n`

it.each([
  ['bare columns', rows((x, y) => `  ${x}   ${y}`), 'Column 1', 'Column 2'],
  ['CSV', `"Shift (1/cm)","Counts"\n${rows((x, y) => `${x},${y}`)}`, 'Shift (1/cm)', 'Counts'],
  ['decimal commas', `t;U\n${rows((x, y) => `${comma(x)};${y}`)}`, 't', 'U'],
  ['decimal commas and spaces', rows((x, y) => `${comma(x)} ${y},0`), 'Column 1', 'Column 2'],
  ['a row of units', `Angle\tI\ndeg\tcps\n${rows((x, y) => `${x}\t${y}\t`)}\nEnd`, 'Angle (deg)', 'I (cps)'],
  ['a comment above', `# Sample 7\n${rows((x, y) => `${x.toExponential()} ${y}`)}`, 'Column 1', 'Column 2'],
  [
    'EMSA pairs',
    `${EMSA}#DATATYPE : XY\n#XLABEL : Level\n#SPECTRUM :\n${rows((x, y) => `${x}, ${y}`)}\n#ENDOFDATA :`,
    'Level (eV)',
    'counts',
  ],
  [
    'EMSA channels',
    `${EMSA}#DATATYPE : Y\n#OFFSET -eV: 100.\n#XPERCHAN : 2.5\n#SPECTRUM :\n${POINTS.map(([, y]) => y)},`,
    'eV',
    'counts',
  ],
  [
    'JCAMP pairs',
    `${JCAMP}##XFACTOR=0.5\n##XYPOINTS=(XY..XY)\n${rows((x, y) => `${2 * x}, ${y};`)}\n##END=`,
    '1/CM',
    'ABSORBANCE',
  ],
  [
    'JCAMP at even steps',
    `${EVEN}100-8-6+0+10+24 $$ a remark\n112.5 42 64 90 120 154\n##END=`,
    '1/CM',
    'ABSORBANCE',
  ],
  ['JCAMP in differences', `${EVEN}100hKOJ0J4\n110B4J8K2K6L0L4\n122A54\n##END=`, '1/CM', 'ABSORBANCE'],
  ['JCAMP without spaces', `${EVEN}100hf@A0B4D2F4I0A20A54\n##END=`, '1/CM', 'ABSORBANCE'],
  ['three columns', `x,y,error\n${rows((x, y) => `${x},${y},1`)}`, 'x', 'y'],
  [
    'columns after a counter, a constant and an empty one',
    `Note\tPt\tMode\tt (s)\tI (A)\tFlags\n${rows((x, y) => `\t${x * 2}\t3\t${x}\t${y}\t...`)}`,
    't (s)',
    'I (A)',
  ],
  [
    'axes that are named above',
    `XUNITS\tnm\nYUNITS\tAbs\nXYDATA\n${rows((x, y) => `${x}\t${y}`)}`,
    'nm',
    'Abs',
  ],
])('reads %s', (_, text, xLabel, yLabel) => {
  expect(readSpectrum(text)).toEqual({ points: POINTS, xLabel, yLabel })
})

it.each([
  ['prose', 'Dear diary\n'.repeat(20)],
  ['a map', times(100, (at) => `${at % 70},${Math.floor(at / 70)},${at % 3}`).join('\n')],
  [
    'a matrix',
    times(20, (row) => times(20, (column) => (row * column + row * row) % 7).join(' ')).join('\n'),
  ],
  ['three columns with spaces', rows((_, y) => `1,2 ${y},3,4`)],
  ['a few rows', '1 2\n3 4\n'],
  ['settings with a short table', `${'Gain = 1\n'.repeat(30)}${rows((x, y) => `${x} ${y}`)}`],
  ['JCAMP that repeats a value without end', `${EVEN}100As99999999999\n##END=`],
  ['JCAMP that lacks points', `${EVEN}100 1 2 3 4 5 6 7 8 9\n##END=`],
  ['EMSA without a channel width', `${EMSA}#SPECTRUM :\n${rows((_, y) => y)}`],
  ['numbers without bound', rows((x) => `${x} 1e999`)],
])('makes no plot of %s', (_, text) => {
  expect(readSpectrum(text)).toBeUndefined()
})

it('repeats values and differences in JCAMP', () => {
  const ys = readSpectrum(`${EVEN}100BUKVb%T\n##END=`)?.points.map(([, y]) => y)
  expect(ys).toEqual([1, 1, 1, 2, 3, 4, 5, -1, -1, -1])
})

it('plots a table below a header that is longer than it', () => {
  const text = 'Gain = 1\n'.repeat(300) + times(64, (x) => `${x} ${x % 5}`).join('\n')
  expect(readSpectrum(text)?.points).toHaveLength(64)
})

it('keeps a peak of one point in a file that is read piece by piece', async () => {
  const text = times(250_000, (x) => `${x}.0\t${x === 123_457 ? 900 : x % 7}.0`).join('\n')
  const { points } = await viewOf(Buffer.from(text))
  expect(points.length).toBeLessThanOrEqual(50_000)
  expect(points).toContainEqual([123_457, 900])
  expect(points.at(-1)[0]).toBeGreaterThan(249_990)
})

it.each([
  ['EMSA', `${EMSA}#XPERCHAN : 1\n#SPECTRUM :\n`, (_, y) => y],
  ['JCAMP', `${JCAMP}##XYPOINTS=(XY..XY)\n`, (x, y) => `${x} ${y}`],
])('thins a long %s spectrum as it reads', (_, header, cell) => {
  const curve = readSpectrum(header + times(150_000, (x) => cell(x, x === 123_457 ? 900 : x % 7)).join())
  expect(curve.count).toBe(150_000)
  expect(curve.points.length).toBeLessThanOrEqual(50_000)
  expect(curve.points).toContainEqual([123_457, 900])
})

it('keeps both ends, and a peak and a dip of one point each, when it thins', () => {
  const points = Array.from({ length: 50_001 }, (_, x) => [x, { 12345: 900, 12346: -70 }[x] ?? Math.sin(x)])
  const kept = thinned(points, 1000)
  expect(kept.length).toBeLessThanOrEqual(2002)
  expect(kept).toEqual(expect.arrayContaining([0, 12_345, 12_346, 50_000].map((x) => points[x])))
  expect(kept).toEqual(kept.toSorted(([a], [b]) => a - b))
})

it.each([
  [[0, 20_475], '0 5000 10000 15000 20000'],
  [[-0.11, 0.35], '−0.1 0 0.1 0.2 0.3'],
  [[1e-9, 4.2e-9], '1e−9 2e−9 3e−9 4e−9'],
  [[0, 2.5e6], '0 5e5 1e6 1.5e6 2e6 2.5e6'],
  [[0, 0], '−1 −0.5 0 0.5 1'],
])('puts round ticks on an axis over %j', (values, expected) => {
  expect(
    scaleOf(values)
      .ticks.map(({ text }) => text)
      .join(' '),
  ).toBe(expected)
})
