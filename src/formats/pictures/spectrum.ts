// Finds the curve in a text file.

import { ColumnReader, toNumber } from '../text/curves/columns.ts'
import { ordinatesOf } from '../text/curves/jcamp-numbers.ts'
import { Points } from '../text/curves/points.ts'
import { type Curve, curveOf, labelled, type Point } from './curve.ts'

type Header = (key: string) => string

const MAX_LINE_CHARS = 1000
const AXIS_KEYWORD = /^(?:[XY](?:LABEL|UNITS|FACTOR)|XYDATA|XPERCHAN|DATATYPE|OFFSET|NPOINTS|FIRSTX|LASTX)$/
// A short file may declare any number of points, and fill them by repetition.
const MAX_JCAMP_POINTS = 300_000

/** The curve in an EMSA/MAS file, a JCAMP-DX file or columns of numbers. Undefined for other text. */
export function readSpectrum(text: string): Curve | undefined {
  if (/^\s*#FORMAT\s*:\s*EMSA/i.test(text)) return checked(readEmsa(text))
  return checked(/^##JCAMP-?DX/im.test(text) ? readJcamp(text) : readColumns(text))
}

/** In text, a point that cannot be drawn shows that the layout was misunderstood. */
export function checked(found: Curve | undefined): Curve | undefined {
  const { points = [], xLabel = '', yLabel = '' } = found ?? {}
  const curve = curveOf(
    points.map(([, y]) => y),
    (at) => points[at]?.[0] ?? 0,
    xLabel,
    yLabel,
  )
  return curve?.points.length === points.length ? { ...found, ...curve } : undefined
}

// Lines and numbers come one by one, since a list of them takes many times the memory of their text.
const linesOf = (text: string) => text.matchAll(/\S[^\r\n]*/g).map(([line]) => line)
const numbersIn = (text: string) => text.matchAll(/[^\s,;]+/g).map(([cell]) => toNumber(cell))

function* pairsOf(values: Iterable<number>): Generator<Point> {
  let x: number | undefined
  for (const value of values) {
    if (x !== undefined) yield [x, value]
    x = x === undefined ? value : undefined
  }
}

/** The keywords up to the line that `start` matches, and the text from there to the next keyword. */
function sections(text: string, start: RegExp, keyword: RegExp): [Header, string] {
  const match = start.exec(text)
  const cut = match ? match.index + match[0].length : 0
  const header = new Map<string, string>()
  for (const line of linesOf(text.slice(0, cut))) {
    const [, key, value = ''] = keyword.exec(line.slice(0, MAX_LINE_CHARS)) ?? []
    const name = key?.replace(/\W/g, '').toUpperCase() ?? ''
    if (AXIS_KEYWORD.test(name)) header.set(name, value.trim())
  }
  const [data = ''] = match ? text.slice(cut).split(/^[ \t]*#/m, 1) : []
  return [(key) => header.get(key) ?? '', data]
}

function curveThrough(all: Iterable<Point>, header: Header): Curve | undefined {
  const points = new Points()
  for (const point of all) {
    // Thinning would hide it from `checked`.
    if (point.some(Number.isNaN)) return undefined
    points.add(point)
  }
  return {
    ...points.finish(),
    xLabel: labelled(header('XLABEL'), header('XUNITS')),
    yLabel: labelled(header('YLABEL'), header('YUNITS')),
  }
}

function readEmsa(text: string): Curve | undefined {
  const [header, data] = sections(text, /^[ \t]*#SPECTRUM\b.*/im, /^#(\w+)[^:]*:(.*)/)
  if (/^XY/i.test(header('DATATYPE'))) return curveThrough(pairsOf(numbersIn(data)), header)
  const [offset, step] = [Number(header('OFFSET')), toNumber(header('XPERCHAN'))]
  const points = numbersIn(data).map((y, at): Point => [offset + at * step, y])
  return curveThrough(points, header)
}

function readJcamp(text: string): Curve | undefined {
  const bare = text.replace(/\$\$.*/g, '')
  const [header, data] = sections(bare, /^[ \t]*##XY(?:DATA|POINTS)[ \t]*=.*/im, /^##([^=]+)=(.*)/)
  const [xFactor, yFactor] = [Number(header('XFACTOR') || 1), Number(header('YFACTOR') || 1)]
  if (!header('XYDATA').includes('++')) {
    const points = pairsOf(numbersIn(data)).map(([x, y]): Point => [x * xFactor, y * yFactor])
    return curveThrough(points, header)
  }
  const count = Number(header('NPOINTS'))
  const ys = (count <= MAX_JCAMP_POINTS && ordinatesOf(linesOf(data), count)) || []
  const [first, last] = [toNumber(header('FIRSTX')), toNumber(header('LASTX'))]
  const points = ys.values().map((y, at): Point => [first + ((last - first) * at) / (count - 1), y * yFactor])
  return curveThrough(points, header)
}

function readColumns(text: string): Curve | undefined {
  const reader = new ColumnReader()
  for (const [line] of text.matchAll(/[^\r\n]+/g)) reader.add(line)
  const curve = reader.finish()
  if (!curve) return undefined
  // JASCO and others name the axes among the settings.
  const [header] = sections(text, /^XYDATA/m, /^(\w+)[\t,;](.*)/)
  return { ...curve, xLabel: header('XUNITS') || curve.xLabel, yLabel: header('YUNITS') || curve.yLabel }
}
