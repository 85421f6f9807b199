// Reads a CSV file that a person made, such as a roster, finding its delimiter and its header row.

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

/**
 * A table as a spreadsheet saves it. `rate` says how much a row looks like the header, 0 for not at all;
 * that finds both the header and the delimiter. Empty rows and repeats of the header are left out.
 */
export function readTable(text: string, rate: (cells: readonly string[]) => number): Table | undefined {
  let best: { delimiter: string; header: Row; rating: number } | undefined
  for (const delimiter of DELIMITERS) {
    for (const header of rowsOf(text, delimiter, MAX_LEADING_ROWS)) {
      const rating = rate(header.cells)
      if (rating > (best?.rating ?? 0)) best = { delimiter, header, rating }
    }
  }
  if (!best) return undefined
  if (best.header.cells.length > MAX_COLUMNS)
    throw unreadable('bad_csv', `The table has over ${MAX_COLUMNS} columns.`)

  const { delimiter, header } = best
  const heading = header.cells.join()
  // A sheet may be saved with a million blank lines, and the parser is slow on each row that is short.
  const all = rowsOf(text.trimEnd(), delimiter)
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
const tidy = (cell: string): string => cell.replace(/[\u200b\ufeff]/g, '').trim()
