// Finds the tables among the settings of a text, so that their rows are not read as keys and values.

import { splitKey } from '../../fields/key-unit.ts'
import type { Member, Tree } from '../../fields/tree.ts'
import { parseNumber } from '../../values/numbers.ts'
import { cellsOf, DELIMITERS, isKnownUnit, isMeasure, startsWithNumber } from './cells.ts'
import { type Line, sectionOf } from './line.ts'

export interface Table {
  /** Each cell, under the name of its column. A table of numbers has none. */
  readonly members: readonly Member[]
  readonly prose: readonly string[]
  /** The index of the first line after it. */
  readonly end: number
}

type Row = readonly string[]

// Two columns are keys and values.
const MIN_COLUMNS = 3
// A row with more gaps is a setting that a spreadsheet has spread out.
const MIN_NAMED_SHARE = 0.7
// Settings hardly ever have this many cells of text.
const WIDE_COLUMNS = 6
const TABLE_TITLE = /(?:data|samples|results|table)[\]:,;"]*$/i
// The first rows decide whether something is a table, which keeps the work linear.
const SAMPLE_ROWS = 8
const ALIGNED = '  '
const KEYED_HEADING =
  /^"?(?:key|name|parameter|property|field|setting|item)(?: name)?"?(?: *[\t,;|]| {2})\s*"?(?:value|unit|reading)/i
// `Analyte,Amount,Unit`
const RESULT_HEADING = /^(?:"?\p{L}[^\t,;]{0,40}[\t,;]){2} ?"?units?"?(?:[\t,;]|$)/iu

/** The table whose heading is the line at `index`, if it is one. */
export function tableAt(lines: readonly Line[], index: number): Table | undefined {
  const [before, heading] = [lines[index - 1], lines[index]]
  if (!heading || heading.commented || /=|:(?:[\s,;"]|$)/.test(heading.text)) return undefined
  const delimiter = [...DELIMITERS, ALIGNED].find((each) => heading.text.includes(each))
  if (!delimiter) return undefined
  const split = ({ raw, text }: Line): Row =>
    delimiter === ALIGNED ? text.split(/ {2,}/) : cellsOf(raw, delimiter)
  const names = split(heading)
  if (!areColumnNames(names)) return undefined
  const standsApart = !before || heading.followsGap || split(before).length < 2
  if (!standsApart && (delimiter === ALIGNED || split(before).length === names.length)) return undefined

  const rowsFrom = (start: number, most: number): Row[] => {
    const rows: Row[] = []
    for (let line = lines[start]; line && rows.length < most; line = lines[start + rows.length]) {
      const cells = split(line)
      const last = rows.at(-1)
      if ((line.followsGap && last && !areAlike(last, cells)) || !fits(line, cells, names, delimiter)) break
      rows.push(cells)
    }
    return rows
  }
  // The lines of a paragraph have commas too, but not equally many.
  const isRagged = lines[index + 1]?.raw.split(',').length !== heading.raw.split(',').length
  if (delimiter === ',' && isRagged && !/,\S|"/.test(heading.text)) return undefined
  const [second = []] = rowsFrom(index + 1, 1)
  const units = areUnits(second) ? second.map(unbracketed) : []
  const start = index + (units.length > 0 ? 2 : 1)
  const sample = rowsFrom(start, SAMPLE_ROWS)
  const isTitled = before && split(before).length < 2 && !/[=:]\s*[^\s,;"]/.test(before.text)
  const title = standsApart && delimiter !== ALIGNED ? (isTitled ? before.text : '') : undefined
  if (!areRecords(names, sample, title)) return undefined

  const rows = rowsFrom(start, Number.POSITIVE_INFINITY)
  const end = start + rows.length
  const worded = lines.slice(start, end).filter(({ isRow }) => !isRow)
  if (rows.length > 1 && worded.length < rows.length / 2) {
    return { members: [], prose: [heading.text, ...worded.map(({ text }) => text)], end }
  }
  return { members: membersOf(names, units, rows), prose: [heading.text], end }
}

/** The first column may lack a name. `Name, Value, Unit` heads keys and values, not records. */
function areColumnNames(names: Row): boolean {
  if (names.length < MIN_COLUMNS) return false
  if (/^value$/i.test(names[1] ?? '') || isKeyedHeading(names.join('\t'))) return false
  const filled = names.filter(Boolean)
  if (filled.length < Math.max(MIN_COLUMNS, names.length * MIN_NAMED_SHARE)) return false
  return (
    filled.every((name) => !isMeasure(name) && /[\p{L}#%]/u.test(name)) &&
    new Set(filled).size > filled.length / 2
  )
}

const isKeyedHeading = (text: string): boolean => KEYED_HEADING.test(text) || RESULT_HEADING.test(text)

const unbracketed = (cell: string): string => cell.replace(/^[[(](.*)[\])]$/, '$1')

const areUnits = (cells: Row): boolean =>
  !cells.some(startsWithNumber) &&
  cells.filter((cell) => isKnownUnit(unbracketed(cell))).length > cells.filter(Boolean).length / 2

/** A table goes on after an empty line if its rows have their digits in the same columns. */
function areAlike(one: Row, other: Row): boolean {
  const digitsOf = (row: Row): string => row.map((cell) => Number(/\d/.test(cell))).join('')
  return digitsOf(one) === digitsOf(other) && digitsOf(one).includes('1')
}

/** A row may leave its last cells empty. */
function fits(line: Line, cells: Row, names: Row, delimiter: string): boolean {
  if (line.commented || sectionOf(line.text) !== undefined || cells[0]?.endsWith(':')) return false
  if (delimiter === ALIGNED) return cells.length === names.length
  const isPadded = line.raw.split(delimiter, names.length).length === names.length
  return cells.length <= names.length && (cells.length >= MIN_COLUMNS || (isPadded && cells.length > 1))
}

/**
 * Settings may have several cells too, as in `Gain,2,amplifier`. But they keep their numbers in the second
 * column, mixed with text or in various units, while each column of a table holds one kind of thing. If the
 * heading stands apart from the settings, `title` is its title, or empty.
 */
function areRecords(names: Row, rows: readonly Row[], title: string | undefined): boolean {
  if (rows.length === 0 || haveVariousUnits(rows.map((row) => row[1] ?? ''))) return false
  if (title !== undefined && names.length >= WIDE_COLUMNS) return true
  if (rows.some(isSettingWithUnit)) return false
  const kinds = names.map((_, at) => kindOf(rows.map((row) => row[at] ?? '')))
  if (kinds[1] === 'mixed') return false
  if (kinds.some((kind, at) => kind === 'numbers' && at !== 1)) {
    return rows.length > 1 || rows[0]?.length === names.length || names.length >= WIDE_COLUMNS
  }
  if (title === undefined) return false
  // Rows that start with `S1` and `S2` have labels, not keys.
  const areLabelled = !/\d/.test(names.join()) && rows.every(([first = '']) => /\d/.test(first))
  return TABLE_TITLE.test(title) || (names.length > MIN_COLUMNS && (title !== '' || areLabelled))
}

function haveVariousUnits(column: Row): boolean {
  const values = column.filter((cell) => isMeasure(cell) && cell !== '0').map((cell) => parseNumber(cell))
  return new Set(values.map((value) => (value?.type === 'quantity' ? value.unit.dimension : ''))).size > 1
}

/** `Voltage,15,kV`, `Voltage,kV,15` or `Voltage (kV),15,20`. */
function isSettingWithUnit([key = '', second = '', third = '', ...others]: Row): boolean {
  if (startsWithNumber(key)) return false
  if (isMeasure(second)) return isKnownUnit(third) || splitKey(key).unit !== undefined
  return others.length === 0 && isKnownUnit(second) && isMeasure(third)
}

function kindOf(column: Row): 'numbers' | 'text' | 'mixed' {
  const filled = column.filter(
    (cell) => /[\p{L}\p{N}]/u.test(cell) && !/^(?:n\.?\/?[ad]\.?|nan)$/i.test(cell),
  )
  const numbers = filled.filter((cell) => isMeasure(cell) || /^\d+[-/.:]\d+[-/.:]\d/.test(cell)).length
  return numbers === 0 ? 'text' : numbers === filled.length ? 'numbers' : 'mixed'
}

function membersOf(names: Row, units: Row, rows: readonly Row[]): Member[] {
  // A column called `Unit` is about the column before it.
  const keys = names.map((name, at) => (at > 0 && /^units?$/i.test(name) ? `${names[at - 1]} ${name}` : name))
  const cells = rows.map((row) => row.map((cell) => cell || null))
  return columnsOf(keys, cells)
    .map((column, at) => ({ ...column, unit: units[at] || undefined }))
    .filter(({ name }) => name !== '')
}

/** The cells of each column. Rows may be short, so the work goes by cells and not by columns. */
export function columnsOf(names: Row, rows: readonly (readonly Tree[])[]): Member[] {
  const columns = names.map((name) => ({ name, tree: [] as Tree[] }))
  for (const row of rows) for (const [at, cell] of row.entries()) columns[at]?.tree.push(cell)
  return columns
}

/**
 * Whether a line holds the names or units of a table's columns, and so must not be read as a key and value.
 */
export function isTableHeading(lines: readonly Line[], index: number): boolean {
  const [line, next, afterNext] = [lines[index], lines[index + 1], lines[index + 2]]
  if (!line || /=|:(?:\s|$)/.test(line.body)) return false
  if (isKeyedHeading(line.body)) return true
  const row = next?.isRow ? next : afterNext?.isRow ? afterNext : undefined
  if (!row || !next) return false

  const delimiter = DELIMITERS.find((each) => line.body.includes(each))
  const split = (text: string): string[] => (delimiter ? cellsOf(text, delimiter) : text.split(/ {2,}/))
  const names = split(line.body)
  if (names.slice(1).some((name) => startsWithNumber(name) && !/^\d\p{L}{4}/u.test(name))) return false
  const width = (delimiter ? split(row.text) : row.text.split(/\s+/)).length
  if (width !== names.length) return false
  return row === next || isKnownUnit(split(next.body)[0]?.replace(/[[\]()]/g, '') ?? '')
}
