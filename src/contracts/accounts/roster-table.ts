// Reads a roster that was saved from a spreadsheet. It recognises the columns by their headings, and warns
// about anything that it leaves out.

import { type Row, readTable, type Table, tableIn } from '../../formats/table.ts'
import { parseUserId } from '../../ids.ts'
import { rosterProblem } from '../../services/accounts/roster-rows.ts'
import type { RosterSource } from './roster-entry.ts'

/** The accepted headings of each column, in lower case without punctuation. An earlier one is preferred. */
const HEADINGS = {
  id: ['userid', 'username', 'login', 'loginid', 'user', 'uid', 'netid', 'account', 'id'],
  name: ['name', 'fullname', 'displayname'],
  first_name: ['firstname', 'givenname', 'forename'],
  last_name: ['lastname', 'surname', 'familyname'],
  email: ['email', 'emailaddress', 'mail'],
  groups: ['groups', 'group'],
  not_after: ['notafter', 'until', 'memberuntil', 'expires'],
  quota_bytes: ['quotabytes'],
  password: ['password'],
  admin: ['admin'],
  disabled: ['disabled'],
}
type Column = keyof typeof HEADINGS

const TOTAL = /^(grand )?(totals?|sum|summe|count):?$/i

const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})(?= |$)/

function rateAsHeader(cells: readonly string[]): number {
  const columns = columnsOf(cells)
  return columns.has('id') ? columns.size : 0
}

/** From the text of a CSV file, or the rows of a workbook. */
export function fromTable(sheet: string | readonly Row[]): RosterSource {
  const table = typeof sheet === 'string' ? readTable(sheet, rateAsHeader) : tableIn(sheet, rateAsHeader)
  if (!table) {
    const detail =
      'No row names the columns. One must be headed "id" or "username"; name, email and groups may follow.'
    throw rosterProblem([{ detail }])
  }
  const headings = table.header.cells
  const columns = columnsOf(headings)
  const entries = table.rows.map((row) => ({
    row: row.number,
    fields: fieldsOf(row, columns),
    error: row.cells.slice(headings.length).some(Boolean)
      ? 'has more cells than the header. Put a cell that holds the delimiter in double quotes.'
      : undefined,
  }))
  settleDayOrder(entries.map(({ fields }) => fields))
  const warnings = [...unusedColumns(table, columns), ...usersAboveHeader(table, columns)]
  const last = entries.at(-1)
  if (
    last &&
    TOTAL.test(last.fields.id ?? '') &&
    !last.fields.email &&
    !/\p{L}/u.test(last.fields.name ?? '')
  ) {
    entries.pop()
    warnings.push(`Row ${last.row} was taken for a total, and not imported.`)
  }
  return { entries, headingOf: (name) => headings[columns.get(name as Column) ?? -1] ?? name, warnings }
}

/** One end such as 30/06/2030 shows that 04/07/2030 is in July, unless another has its month first. */
function settleDayOrder(users: readonly Record<string, string | undefined>[]): void {
  const dates = users.map(({ not_after = '' }) => YEAR_LAST.exec(not_after) ?? [])
  const isDayFirst = dates.some(([, first, , second]) => Number(first) > 12 && Number(second) <= 12)
  const isMonthFirst = dates.some(([, first, , second]) => Number(second) > 12 && Number(first) <= 12)
  if (isDayFirst === isMonthFirst) return
  for (const user of users) {
    user.not_after &&= user.not_after.replace(
      YEAR_LAST,
      (_, first: string, _sign, second: string, year: string) =>
        [year, ...(isDayFirst ? [second, first] : [first, second])]
          .map((part) => part.padStart(2, '0'))
          .join('-'),
    )
  }
}

/** The position of each column. If several headings fit, such as `ID` and `Username`, `HEADINGS` decides. */
function columnsOf(cells: readonly string[]): Map<Column, number> {
  const headings = cells.map((cell) => cell.toLowerCase().replace(/[^\p{L}\p{N}]/gu, ''))
  const found = Object.entries(HEADINGS).flatMap(([column, names]): [Column, number][] => {
    const name = names.find((candidate) => headings.includes(candidate))
    return name === undefined ? [] : [[column as Column, headings.indexOf(name)]]
  })
  return new Map(found)
}

function unusedColumns({ header, rows }: Table, columns: Map<Column, number>): string[] {
  const used = new Set(columns.values())
  const filled = new Set(rows.flatMap(({ cells }) => cells.flatMap((cell, index) => (cell ? index : []))))
  return header.cells.flatMap((heading, index) => {
    if (used.has(index)) return []
    if (heading) return `The column "${heading}" was not used.`
    return filled.has(index) ? `Column ${index + 1} has no heading, and was not used.` : []
  })
}

/** Sorting a sheet can move its header row down among the users, so warn about those above it. */
function usersAboveHeader({ above }: Table, columns: Map<Column, number>): string[] {
  const looksLikeUser = ({ cells }: Row): boolean =>
    parseUserId(cells[columns.get('id') ?? 0] ?? '') !== undefined &&
    cells.filter(Boolean).length >= Math.min(2, columns.size)
  return above
    .filter(looksLikeUser)
    .map(({ number }) => `Row ${number} is above the header, and was not imported.`)
}

function fieldsOf({ cells }: Row, columns: Map<Column, number>): Record<string, string | undefined> {
  const filled = [...columns].flatMap(([column, index]) => (cells[index] ? [[column, cells[index]]] : []))
  const { first_name, last_name, ...fields }: Record<string, string | undefined> = Object.fromEntries(filled)
  const unlessNo = (cell = 'no'): string | undefined => (/^(no?|false|0)$/i.test(cell) ? undefined : cell)
  // Next to a column of first names, a column headed "Name" holds the last name.
  const parts = first_name && !columns.has('last_name') ? [first_name, fields.name] : [first_name, last_name]
  const whole = fields.name && (!first_name || fields.name.includes(first_name))
  const name = whole ? fields.name : parts.filter(Boolean).join(' ') || undefined
  return {
    ...fields,
    name: name?.replace(/\s+/g, ' '),
    admin: unlessNo(fields.admin),
    disabled: unlessNo(fields.disabled),
  }
}
