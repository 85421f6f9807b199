import { printable } from './text.ts'

// A longer cell pushes only its own line out, or one comment would make every line of a table wrap.
const MAX_COLUMN_WIDTH = 80

/** Each column's heading, with the function that gives its cell for a row. */
export type Columns<T> = Record<string, (row: T) => unknown>

/** Columns that show the members of the same names. */
export function members<T>(...names: (keyof T & string)[]): Columns<T> {
  return Object.fromEntries(names.map((name) => [name, (row: T) => row[name]]))
}

export function formatTable<T>(rows: T[], columns: Columns<T>): string {
  const headings = Object.keys(columns).map((heading) => heading.toUpperCase())
  return align([headings, ...rows.map((row) => Object.values(columns).map((cell) => cell(row)))])
}

/** One member a line. */
export function formatObject(value: object): string {
  return align(Object.entries(value))
}

function align(rows: unknown[][]): string {
  const lines = rows.map((row) => row.map((value) => printable(cellText(value)) || '-'))
  const widths: number[] = []
  for (const cells of lines) {
    for (const [column, { length }] of cells.entries()) {
      if (length <= MAX_COLUMN_WIDTH) widths[column] = Math.max(widths[column] ?? 0, length)
    }
  }
  const padded = lines.map((cells) => cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)))
  return padded.map((cells) => cells.join('  ').trimEnd()).join('\n')
}

function cellText(value: unknown): string {
  if (value === null || value === undefined) return ''
  if (typeof value === 'boolean') return value ? 'yes' : 'no'
  if (Array.isArray(value)) return value.map(cellText).join(', ')
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}
