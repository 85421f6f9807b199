// Reads a text that is one table, as a spreadsheet saves it.

import type { Parsed } from '../fields/tree.ts'
import { cellsOf, DELIMITERS, isKnownUnit, isNumber, isTableRow } from './plain/cells.ts'
import { columnsOf } from './plain/tables.ts'

/**
 * Reads a table whose first row has the keys, and whose other rows have their values. Returns undefined for
 * rows of key, value and unit, and for a table of nothing but numbers unless it has a single row.
 */
export function parseColumns(lines: readonly string[]): Parsed | undefined {
  const [heading = '', ...rows] = lines.filter((line) => /[^\s,;]/.test(line))
  const delimiter = DELIMITERS.find((each) => heading.includes(each))
  if (!delimiter || /^[#;%[]|[=:]/.test(heading) || (rows.length > 1 && rows.every(isTableRow)))
    return undefined

  const names = cellsOf(heading, delimiter)
  const first = cellsOf(rows[0] ?? '', delimiter)
  const areNames = names.length > 2 && names.every((name) => /\p{L}/u.test(name) && !isNumber(name))
  const areValues = first.length === names.length && first.some((cell, at) => at !== 1 && isNumber(cell))
  const isKeyed = names.some((name) => /^value$/i.test(name)) || isKnownUnit(names[1] ?? '')
  if (!areNames || !areValues || isKeyed) return undefined

  const table = rows.map((row) => cellsOf(row, delimiter))
  if (table.some((cells) => cells.length > names.length)) return undefined
  return { tree: { members: columnsOf(names, table) } }
}
