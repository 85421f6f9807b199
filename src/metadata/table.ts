import { CsvError, parse } from 'csv-parse/sync'
import { unreadable } from '../problem.ts'

const DELIMITERS = [',', ';', '\t', '|']
// Titles and notes above the header.
const MAX_LEADING_ROWS = 30

export interface Row {
  /** As a spreadsheet numbers it. */
  readonly number: number
  readonly cells: readonly string[]
}

export interface Table {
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

  const { delimiter, header } = best
  const heading = header.cells.join()
  const isData = ({ number, cells }: Row): boolean =>
    number > header.number && cells.some(Boolean) && cells.join() !== heading
  return { header, rows: rowsOf(text, delimiter).filter(isData) }
}

/** With `leading`, only so many rows are read, and the first that is broken ends them. */
function rowsOf(text: string, delimiter: string, leading?: number): Row[] {
  const rows: Row[] = []
  try {
    parse(text, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      to: leading ?? -1,
      on_record(cells) {
        rows.push({ number: rows.length + 1, cells: cells.map(tidy) })
        return null
      },
    })
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    if (leading === undefined) {
      throw unreadable('bad_csv', `Row ${rows.length + 1} has a quotation mark that is not closed properly.`)
    }
  }
  return rows.slice(0, leading)
}

// Copying from a web page or an email brings invisible characters along.
const tidy = (cell: string): string => cell.replace(/[\u200b\ufeff]/g, '').trim()
