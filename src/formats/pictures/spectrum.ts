// Finds the curve in a text file.

import { knownUnit } from '../values/units.ts'
import { type Curve, curveOf, labelled, type Point } from './curve.ts'

type Header = (key: string) => string

const MAX_LINE_CHARS = 1000
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i

/** The curve in an EMSA/MAS file, a JCAMP-DX file or two columns of numbers. Undefined for other text. */
export function readSpectrum(text: string): Curve | undefined {
  const lines = text.match(/\S[^\r\n]*/g)?.map((line) => line.trimEnd()) ?? []
  const isJcamp = /^##JCAMP-?DX/im.test(text)
  const read = /^#FORMAT\s*:\s*EMSA/i.test(lines[0] ?? '') ? readEmsa : isJcamp ? readJcamp : readColumns
  const { points = [], xLabel = '', yLabel = '' } = read(lines) ?? {}
  const curve = curveOf(
    points.map(([, y]) => y),
    (at) => points[at]?.[0] ?? 0,
    xLabel,
    yLabel,
  )
  // In text, what is no number shows that the layout was misunderstood.
  return curve?.points.length === points.length ? curve : undefined
}

const toNumber = (cell: string): number => (NUMBER.test(cell) ? Number(cell) : Number.NaN)
const numbersIn = (line: string): number[] => line.match(/[^\s,;]+/g)?.map(toNumber) ?? []

const pairsOf = (values: number[]): Point[] =>
  Array.from({ length: values.length >> 1 }, (_, at) => [values[2 * at] ?? 0, values[2 * at + 1] ?? 0])

/** The keywords before the line that `start` matches, and the lines from there to the next keyword. */
function sections(lines: string[], start: RegExp, keyword: RegExp): [Header, string[]] {
  const first = lines.findIndex((line) => start.test(line))
  const header = new Map<string, string>()
  for (const line of lines.slice(0, first + 1)) {
    const [, key, value] = keyword.exec(line.slice(0, MAX_LINE_CHARS)) ?? []
    if (key) header.set(key.replace(/\W/g, '').toUpperCase(), value?.trim() ?? '')
  }
  const end = lines.findIndex((line, at) => at > first && line.startsWith('#'))
  return [(key) => header.get(key) ?? '', first < 0 ? [] : lines.slice(first + 1, end < 0 ? undefined : end)]
}

function readEmsa(lines: string[]): Curve {
  const [header, data] = sections(lines, /^#SPECTRUM\b/i, /^#(\w+)[^:]*:(.*)/)
  const values = data.flatMap(numbersIn)
  const [offset, step] = [Number(header('OFFSET')), toNumber(header('XPERCHAN'))]
  return {
    points: /^XY/i.test(header('DATATYPE'))
      ? pairsOf(values)
      : values.map((y, at) => [offset + at * step, y]),
    xLabel: labelled(header('XLABEL'), header('XUNITS')),
    yLabel: labelled(header('YLABEL'), header('YUNITS')),
  }
}

/** Only plain numbers. The compressed forms hold letters, which become NaN, and so give no plot. */
function readJcamp(lines: string[]): Curve | undefined {
  const bare = lines.map((line) => line.replace(/\$\$.*/, '')).filter(Boolean)
  const [header, data] = sections(bare, /^##XY(DATA|POINTS)\s*=/i, /^##([^=]+)=(.*)/)
  const [xFactor, yFactor] = [Number(header('XFACTOR') || 1), Number(header('YFACTOR') || 1)]
  const labels = {
    xLabel: labelled(header('XLABEL'), header('XUNITS')),
    yLabel: labelled(header('YLABEL'), header('YUNITS')),
  }
  if (!header('XYDATA').includes('++')) {
    return { ...labels, points: pairsOf(data.flatMap(numbersIn)).map(([x, y]) => [x * xFactor, y * yFactor]) }
  }
  // A line holds an x and several y values. A sign may separate two numbers instead of a space. A real
  // exponent always has a sign, so any other E is a compressed digit.
  if (data.some((line) => /e(?![+-]\d\d)/i.test(line))) return undefined
  const ys = data.flatMap((line) => numbersIn(line.replace(/(?<=[\d.])[+-]/g, ' $&')).slice(1))
  if (ys.length !== Number(header('NPOINTS'))) return undefined
  const [first, last] = [toNumber(header('FIRSTX')), toNumber(header('LASTX'))]
  return {
    ...labels,
    points: ys.map((y, at) => [first + ((last - first) * at) / (ys.length - 1), y * yFactor]),
  }
}

const SEPARATORS = [/\t/, /;/, /,/, /\s+/]

function twoCells(line: string): string[][] {
  if (line.length > MAX_LINE_CHARS) return []
  const cellsBy = (separator: RegExp): string[] =>
    line
      .split(separator)
      .map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'))
      .filter(Boolean)
  return SEPARATORS.map(cellsBy).filter((cells) => cells.length === 2)
}

function pointIn(line: string): Point | undefined {
  // A comma that does not separate the columns is a decimal comma.
  const numbers = twoCells(line).map((cells) => cells.map((cell) => toNumber(cell.replace(/,(?=\d)/, '.'))))
  const [x, y] = numbers.find((pair) => !pair.some(Number.isNaN)) ?? []
  return x === undefined || y === undefined ? undefined : [x, y]
}

/**
 * Plots the longest run of rows with two numbers, if that is most of the file. The lines above give the
 * labels.
 */
function readColumns(lines: string[]): Curve | undefined {
  let longest = { start: 0, points: [] as Point[] }
  let run = { start: 0, points: [] as Point[] }
  for (const [at, line] of lines.entries()) {
    const point = pointIn(line)
    if (point) run.points.push(point)
    else run = { start: at + 1, points: [] }
    if (run.points.length > longest.points.length) longest = run
  }
  const { start, points } = longest
  if (points.length <= lines.length / 2) return undefined
  const headings = (above: number): string[] => {
    const line = lines[start - above] ?? ''
    // "# Sample 7" is a comment, and "Gain = 1,5" a setting.
    const isProse = /[=:] /.test(line) || (line.startsWith('#') && !/[\t;,]/.test(line))
    const cells = twoCells(line.replace(/^#\s*/, ''))[0] ?? []
    return isProse || cells.some((cell) => NUMBER.test(cell)) ? [] : cells
  }
  const [nearest, before] = [headings(1), headings(2)]
  const hasUnitRow = before.length > 0 && knownUnit(nearest[0] ?? '') !== undefined
  const label = (column: number): string =>
    labelled(hasUnitRow ? (before[column] ?? '') : '', nearest[column] ?? `Column ${column + 1}`)
  return { points, xLabel: label(0), yLabel: label(1) }
}
