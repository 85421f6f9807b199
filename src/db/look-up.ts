import { Column, is, type SQL, sql } from 'drizzle-orm'
import type { SelectResultFields } from 'drizzle-orm/query-builders/select.types'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import { type Statement, selectRaw } from './statement.ts'

// D1 may refuse a SQL function with more arguments than this, although the local runtime accepts one.
const MAX_FIELDS = 32

/**
 * Selects at most one row, packed into one value so that it can share a statement with its neighbours in a
 * batch. `from` is all the SQL after the fields. The row is packed as JSON, so a field cannot be a blob, and
 * the result of a JSON function comes back parsed. Fused statements share D1's limit of 2 MB for a row, so do
 * not use this for many large values.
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
