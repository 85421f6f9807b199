// Finds the curve in the columns of a text. The lines come one by one, so the text may be large.

import { type Curve, labelled } from '../../pictures/curve.ts'
import { knownUnit } from '../../values/units.ts'
import { Points } from './points.ts'

const MAX_LINE_CHARS = 5000
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
const ROW_START = /^[\s,;"]*[-+.\d]/
const SPACES = /\s+/
const SEPARATORS = ['\t', ';', ',', SPACES]
// The first rows of a table decide which of its columns are drawn.
const SAMPLE_ROWS = 64
// With this many points a table is a measurement, however long the settings above it are.
const SURE_POINTS = 50
const COUNTER = /^(?:#|no\.?|n|pt|point|index|idx|row)$/i

type Separator = (typeof SEPARATORS)[number]

export const toNumber = (cell: string): number => (NUMBER.test(cell) ? Number(cell) : Number.NaN)

const cellsBy = (line: string, separator: Separator): string[] =>
  (separator === SPACES ? line.trim() : line)
    .split(separator)
    .map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'))

/** A comma that does not separate the columns is a decimal comma. */
const numberOf = (cell = ''): number => toNumber(cell.replace(/,(?=\d)/, '.'))

/** How a line is separated, if it is a row of numbers. A few of its cells may be empty, or flags. */
function separatorOf(line: string): Separator | undefined {
  if (line.length > MAX_LINE_CHARS || !ROW_START.test(line)) return undefined
  return SEPARATORS.find((separator) => {
    const filled = cellsBy(line, separator).filter(Boolean)
    const others = filled.filter((cell) => Number.isNaN(numberOf(cell)))
    const numbers = filled.length - others.length
    return numbers >= 2 && numbers > 2 * others.length && !others.some((cell) => /\d[\s,;]+[-+\d]/.test(cell))
  })
}

/** Takes the longest run of rows with numbers as the curve. */
export class ColumnReader {
  #lines = 0
  #above: string[] = []
  #run: Run | undefined
  #longest: Run | undefined

  add(line: string): void {
    if (line.trim() === '') return
    this.#lines++
    if (!this.#run?.add(line)) {
      this.#endRun()
      const separator = separatorOf(line)
      this.#run = separator ? new Run(separator, line, this.#above) : undefined
    }
    this.#above = [line, this.#above[0] ?? '']
  }

  finish(): Curve | undefined {
    this.#endRun()
    const rows = this.#longest?.rows ?? 0
    return rows >= SURE_POINTS || rows > this.#lines / 2 ? this.#longest?.finish() : undefined
  }

  #endRun(): void {
    if (this.#run && this.#run.rows > (this.#longest?.rows ?? 0)) this.#longest = this.#run
  }
}

/** Consecutive rows of one table. */
class Run {
  rows = 1
  readonly #separator: Separator
  readonly #above: readonly string[]
  readonly #sample: string[][]
  readonly #width: number
  readonly #points = new Points()
  #axes: readonly [x: number, y: number] | undefined

  /** `above` are the two lines before the first row, the nearer one first. */
  constructor(separator: Separator, first: string, above: readonly string[]) {
    this.#separator = separator
    this.#above = above
    this.#sample = [cellsBy(first, separator)]
    this.#width = this.#sample[0]?.filter(Boolean).length ?? 0
  }

  /** False if the line is not a row of this table. */
  add(line: string): boolean {
    if (line.length > MAX_LINE_CHARS) return false
    const cells = cellsBy(line, this.#separator)
    const isAsWide = cells.length === this.#sample[0]?.length || cells.filter(Boolean).length === this.#width
    if (!isAsWide || !ROW_START.test(line)) return false
    if (++this.rows <= SAMPLE_ROWS) this.#sample.push(cells)
    else if (this.#axes) this.#addPoint(cells)
    if (this.rows === SAMPLE_ROWS) this.#chooseAxes()
    return true
  }

  finish(): Curve | undefined {
    if (this.rows < SAMPLE_ROWS) this.#chooseAxes()
    // The first column of a map or a matrix goes back and forth.
    if (!this.#axes || (this.#width > 2 && this.#points.turns > 0)) return undefined
    const [xLabel = '', yLabel = ''] = this.#axes.map((column) => this.#labelOf(column))
    return { ...this.#points.finish(), xLabel, yLabel }
  }

  /** Of more than two columns, x is the first that goes one way, and y the next that varies. */
  #chooseAxes(): void {
    const columns = (this.#sample[0] ?? [])
      .map((_, at) => ({ at, values: this.#sample.map((cells) => numberOf(cells[at])) }))
      .filter(({ values }) => values.filter(Number.isNaN).length < values.length / 2)
    const varying = columns.filter(
      ({ at, values }) => new Set(values).size > 1 && !COUNTER.test(this.#labelOf(at)),
    )
    const x = this.#width === 2 ? columns[0] : varying.find(({ values }) => goesOneWay(values))
    const y = (this.#width === 2 ? columns : varying).find(({ at }) => x && at > x.at)
    if (!x || !y) return
    this.#axes = [x.at, y.at]
    for (const cells of this.#sample) this.#addPoint(cells)
  }

  #addPoint(cells: readonly string[]): void {
    const [x = Number.NaN, y = Number.NaN] = this.#axes?.map((column) => numberOf(cells[column])) ?? []
    if (!Number.isNaN(x) && !Number.isNaN(y)) this.#points.add([x, y])
  }

  #labelOf(column: number): string {
    const [nearest = [], before = []] = this.#above.map((line) => this.#headingsIn(line))
    const hasUnitRow =
      before.length > 0 && nearest.slice(0, 3).some((cell) => knownUnit(cell) && cell.length > 1)
    return labelled(hasUnitRow ? (before[column] ?? '') : '', nearest[column] || `Column ${column + 1}`)
  }

  #headingsIn(line: string): string[] {
    // "# Sample 7" is a comment, and "Gain = 1,5" a setting.
    if (line.length > MAX_LINE_CHARS || /[=:] /.test(line)) return []
    const bare = line.replace(/^#+ */, '')
    const ways = this.#separator === SPACES ? [...SEPARATORS, / {2,}/] : [this.#separator]
    const widths = [this.#width, this.#sample[0]?.length]
    const cells = ways
      .map((separator) => cellsBy(this.#separator === SPACES ? bare.trim() : bare, separator))
      .find((names) => widths.includes(names.filter(Boolean).length) || widths.includes(names.length))
    return !cells || cells.some((cell) => NUMBER.test(cell)) ? [] : cells
  }
}

function goesOneWay(values: readonly number[]): boolean {
  const steps = values.slice(1).map((value, at) => Math.sign(value - (values[at] ?? 0)))
  const [up, down] = [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length]
  return Math.min(up, down) === 0 && up + down > steps.length / 2
}
