import { Column, is, type SQL, sql } from 'drizzle-orm'
import type { SelectResultFields } from 'drizzle-orm/query-builders/select.types'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import { raw, type Statement } from './statement.ts'

/**
 * Selects at most one row, packed into one value so that it can share a statement with its neighbours in a
 * batch. `from` is all that follows the fields.
 */
export function lookUp<Fields extends Readonly<Record<string, SQLiteColumn | SQL>>>(
  fields: Fields,
  from: SQL,
): Statement<SelectResultFields<Fields> | undefined> {
  const columns = Object.entries(fields).map(([name, field]) => ({
    name,
    column: is(field, Column) ? field : undefined,
  }))
  function unpack(values: unknown[]): SelectResultFields<Fields> {
    const row: Record<string, unknown> = {}
    for (const [index, { name, column }] of columns.entries()) {
      const value = values[index]
      row[name] = column && value !== null ? column.mapFromDriverValue(value) : value
    }
    return row as SelectResultFields<Fields>
  }
  return {
    ...raw(sql`select json_array(${sql.join(Object.values(fields), sql`,`)}) ${from}`),
    scalar: true,
    read: ({ results: [row] }) =>
      typeof row?.value === 'string' ? unpack(JSON.parse(row.value)) : undefined,
  }
}
