// Finds the curve in a text file.

import { ColumnReader, toNumber } from '../text/curves/columns.ts'
import { ordinatesOf } from '../text/curves/jcamp-numbers.ts'
import { type Curve, curveOf, labelled, type Point } from './curve.ts'

type Header = (key: string) => string

const MAX_LINE_CHARS = 1000
// A short file may declare any number of points, and fill them by repetition.
const MAX_JCAMP_POINTS = 300_000

/** The curve in an EMSA/MAS file, a JCAMP-DX file or columns of numbers. Undefined for other text. */
export function readSpectrum(text: string): Curve | undefined {
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim() !== '')
  const isEmsa = /^\s*#FORMAT\s*:\s*EMSA/i.test(lines[0] ?? '')
  if (!isEmsa && !/^##JCAMP-?DX/im.test(text)) return checked(readColumns(lines))
  return checked((isEmsa ? readEmsa : readJcamp)(lines.map((line) => line.trim())))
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
  const count = Number(header('NPOINTS'))
  const ys = count <= MAX_JCAMP_POINTS ? ordinatesOf(data, count) : undefined
  if (!ys) return undefined
  const [first, last] = [toNumber(header('FIRSTX')), toNumber(header('LASTX'))]
  return {
    ...labels,
    points: ys.map((y, at) => [first + ((last - first) * at) / (ys.length - 1), y * yFactor]),
  }
}

function readColumns(lines: string[]): Curve | undefined {
  const reader = new ColumnReader()
  for (const line of lines) reader.add(line)
  const curve = reader.finish()
  if (!curve) return undefined
  // JASCO and others name the axes among the settings.
  const [header] = sections(lines, /^XYDATA/, /^(\w+)[\t,;](.*)/)
  return { ...curve, xLabel: header('XUNITS') || curve.xLabel, yLabel: header('YUNITS') || curve.yLabel }
}
