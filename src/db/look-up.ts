import { Column, is, type SQL, sql } from 'drizzle-orm'
import type { SelectResultFields } from 'drizzle-orm/query-builders/select.types'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import { type Statement, selectRaw } from './statement.ts'

// D1 may allow a function no more arguments, though the local runtime does.
const MAX_FIELDS = 32

/**
 * Selects at most one row, packed into one value so that it can share a statement with its neighbours in a
 * batch. `from` is all that follows the fields. The packing is JSON: a field cannot be a blob, and the result of a
 * JSON function comes back parsed. Neighbours also share D1's 2 MB for a row, so this is not for many large values.
 */
export function lookUp<Fields extends Readonly<Record<string, SQLiteColumn | SQL>>>(
  fields: Fields,
  from: SQL,
): Statement<SelectResultFields<Fields> | undefined> {
  const columns = Object.entries(fields).map(([name, field]) => ({
    name,
    column: is(field, Column) ? field : undefined,
  }))
  if (columns.length > MAX_FIELDS) throw new Error(`A lookup has more than ${MAX_FIELDS} fields.`)
  function unpack(values: unknown[]): SelectResultFields<Fields> {
    const row: Record<string, unknown> = {}
    for (const [index, { name, column }] of columns.entries()) {
      const value = values[index]
      row[name] = column && value !== null ? column.mapFromDriverValue(value) : value
    }
    return row as SelectResultFields<Fields>
  }
  return {
    ...selectRaw(sql`select json_array(${sql.join(Object.values(fields), sql`,`)}) ${from}`),
    scalar: true,
    read: ({ results: [row] }) =>
      typeof row?.value === 'string' ? unpack(JSON.parse(row.value)) : undefined,
  }
}
