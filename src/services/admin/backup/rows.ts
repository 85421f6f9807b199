import { sql } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import type { Context } from '../../../context.ts'
import { insertRows, type Statement, selectRaw, sqlList } from '../../../db/statement.ts'
import type { Part, RowOf } from '../../../shared/backup-format.ts'
import { SOURCES } from './sources.ts'

/** A backup's rows under the names of today's columns. The caller vouches that they fit `Row`. */
export function inColumns<P extends Part, Row = object>(part: P, rows: readonly RowOf<P>[]): Row[] {
  const { columns } = SOURCES[part]
  return rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([field, value]) => [columns[field]?.name, value])),
  )
}

/** A row that is there already stays as it is, so that a page may be sent twice. `more` adds columns. */
export function insertPart<P extends Part>(
  part: P,
  rows: readonly RowOf<P>[],
  more: (row: RowOf<P>) => object = () => ({}),
  onConflict = 'on conflict do nothing',
): Statement<void>[] {
  const whole = rows.map((row) => ({ ...inColumns(part, [row])[0], ...more(row) }))
  return insertRows(SOURCES[part].table, whole, onConflict)
}

/** A column, and the value that a row must find in it. Null refers to nothing. */
export type Reference<Of> = readonly [SQLiteColumn, (row: Of) => string | number | null]

/**
 * The rows whose references hold. A backup is read while the facility changes, so it may have a key or a
 * grant of someone who was added after the users were read.
 */
export async function attached<Of>(
  { db }: Context,
  rows: readonly Of[],
  ...references: Reference<Of>[]
): Promise<Of[]> {
  const found = await db.commit(
    ...references.map(([column, valueIn]) => {
      const wanted = sqlList(rows.flatMap((row) => valueIn(row) ?? []))
      return selectRaw<{ found: unknown }>(
        sql`select ${column} as found from ${column.table} where ${column} in ${wanted}`,
      )
    }),
  )
  const known = found.map((hits) => new Set([null, ...hits.map((hit) => hit.found)]))
  return rows.filter((row) => references.every(([, valueIn], at) => known[at]?.has(valueIn(row))))
}
