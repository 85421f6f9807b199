export type Cell = string | number | null

const PLAIN_NUMBER = /^-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
// A spreadsheet whose separator is the semicolon or the tab starts a cell after those too, and may drop quotes.
// The look-ahead passes no separator, so each character is looked at once.
const FORMULA_START = /^(?=[\t\r\n])|(^|[;\t\r\n])(?=(?:[^\S\t\r\n]|")*[=+\-@＝＋－＠])/g

/** An apostrophe makes a spreadsheet take what follows for text. */
const defused = (text: string): string =>
  PLAIN_NUMBER.test(text) ? text : text.replace(FORMULA_START, "$1'")

function cellText(cell: Cell): string {
  const text = defused(String(cell ?? ''))
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

/** RFC 4180, in which no cell can become a formula. */
export function csvResponse(rows: readonly (readonly Cell[])[], headers: Record<string, string>): Response {
  const table = rows.map((row) => `${row.map(cellText).join()}\r\n`).join('')
  // Excel reads UTF-8 only after a byte order mark, which in turn trips up scripts that expect none.
  const mark = /^\p{ASCII}*$/u.test(table) ? '' : '\ufeff'
  return new Response(mark + table, { headers: { 'Content-Type': 'text/csv; charset=utf-8', ...headers } })
}
