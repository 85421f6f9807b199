// Reads a table that a person made, such as a roster, finding its header row and the delimiter of a CSV file.

import { CsvError, parse } from 'csv-parse/sync'
import { unreadable } from '../problem.ts'

const DELIMITERS = [',', ';', '\t', '|']
// Titles and notes above the header.
const MAX_LEADING_ROWS = 30
// As in a spreadsheet.
const MAX_COLUMNS = 16_384
// The parser is slow on a row whose length differs from the first's: it builds an error, even if it then
// accepts the row.
const MAX_UNEVEN_ROWS = 20_000

export interface Row {
  /** As a spreadsheet numbers it. */
  readonly number: number
  readonly cells: readonly string[]
}

export interface Table {
  /** Titles and notes. */
  readonly above: Row[]
  readonly header: Row
  readonly rows: Row[]
}

/** How much a row looks like the header, 0 for not at all. */
type Rate = (cells: readonly string[]) => number

/** A table as a spreadsheet saves it in text. The best header also tells the delimiter. */
export function readTable(text: string, rate: Rate): Table | undefined {
  const candidates = DELIMITERS.flatMap((delimiter) =>
    rowsOf(text, delimiter, MAX_LEADING_ROWS).map((row) => ({ ...row, delimiter })),
  )
  const header = headerAmong(candidates, rate)
  // A sheet may be saved with a million blank lines, and the parser is slow on each row that is short.
  return header && tableUnder(header, rowsOf(text.trimEnd(), header.delimiter))
}

/** The table in the rows of a workbook's sheet. */
export function tableIn(rows: readonly Row[], rate: Rate): Table | undefined {
  const header = headerAmong(rows.slice(0, MAX_LEADING_ROWS), rate)
  if (!header) return undefined
  // A sheet does not store the empty cells at the end of a row, so a last column without a heading is added.
  const length = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0)
  const table = tableUnder(header, rows)
  return { ...table, header: { ...header, cells: Array.from({ length }, (_, at) => header.cells[at] ?? '') } }
}

function headerAmong<R extends Row>(rows: readonly R[], rate: Rate): R | undefined {
  const ratings = rows.map(({ cells }) => rate(cells))
  const header = rows[ratings.indexOf(Math.max(1, ...ratings))]
  if (header && header.cells.length > MAX_COLUMNS)
    throw unreadable('bad_csv', `The table has over ${MAX_COLUMNS} columns.`)
  return header
}

/** Repeats of the header are left out. */
function tableUnder(header: Row, all: readonly Row[]): Table {
  const heading = header.cells.join()
  return {
    above: all.filter(({ number }) => number < header.number),
    header,
    rows: all.filter(({ number, cells }) => number > header.number && cells.join() !== heading),
  }
}

/**
 * The rows that are not empty. With `leading`, reads at most that many, and stops quietly at a broken one.
 */
function rowsOf(text: string, delimiter: string, leading?: number): Row[] {
  const rows: Row[] = []
  let number = 1
  let width: number | undefined
  let uneven = 0
  try {
    parse(text, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      ltrim: delimiter !== '\t',
      relax_column_count: true,
      // For a nickname or inches in a file that was typed by hand.
      relax_quotes: true,
      to: leading ?? -1,
      on_record(raw) {
        if (raw.some(isRunaway)) throw new RunawayQuote()
        width ??= raw.length
        if (raw.length !== width && ++uneven > MAX_UNEVEN_ROWS) {
          throw unreadable('bad_csv', `Over ${MAX_UNEVEN_ROWS} rows are blank, or not as wide as the first.`)
        }
        const cells = raw.map(tidy)
        if (cells.some(Boolean)) rows.push({ number, cells })
        number++
        return null
      },
    })
  } catch (error) {
    if (!(error instanceof CsvError || error instanceof RunawayQuote)) throw error
    if (leading === undefined) {
      throw unreadable('bad_csv', `Row ${number} has a quotation mark that is not closed properly.`)
    }
  }
  return rows
}

class RunawayQuote extends Error {}

/**
 * An unclosed quote swallows the rows up to the next quote. The relaxed parser then leaves both in the cell.
 */
const isRunaway = (cell: string): boolean => /^"[^"\r\n]*[\r\n]/.test(cell)

// Copying from a web page or an email brings invisible characters along.
export const tidy = (cell: string): string => cell.replace(/[\u200b\ufeff]/g, '').trim()
