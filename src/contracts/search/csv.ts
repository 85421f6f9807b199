// Writes CSV that is safe to open in a spreadsheet, which would run a cell that starts with `=` as a formula.

export type Cell = string | number | null

const PLAIN_NUMBER = /^-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
// Finds where a formula could start. That includes after a semicolon or a tab, because some spreadsheets
// split cells there and drop quotes. The look-ahead stops at a separator, so matching takes linear time.
const FORMULA_START = /^(?=[\t\r\n])|(^|[;\t\r\n])(?=(?:[^\S\t\r\n]|")*[=+\-@＝＋－＠])/g

/** A leading apostrophe makes a spreadsheet treat the cell as text. */
const defused = (text: string): string =>
  PLAIN_NUMBER.test(text) ? text : text.replace(FORMULA_START, "$1'")

function cellText(cell: Cell): string {
  const text = defused(String(cell ?? ''))
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

export const CSV_TYPE = 'text/csv; charset=utf-8'
export const BYTE_ORDER_MARK = '\ufeff'

/** RFC 4180, in which no cell can become a formula. */
export const csvText = (rows: readonly (readonly Cell[])[]): string =>
  rows.map((row) => `${row.map(cellText).join()}\r\n`).join('')

export function csvResponse(rows: readonly (readonly Cell[])[], headers: Record<string, string>): Response {
  const table = csvText(rows)
  // Excel needs a byte order mark to read UTF-8, but the mark trips up scripts. So ASCII goes without one.
  const mark = /^\p{ASCII}*$/u.test(table) ? '' : BYTE_ORDER_MARK
  return new Response(mark + table, { headers: { 'Content-Type': CSV_TYPE, ...headers } })
}
