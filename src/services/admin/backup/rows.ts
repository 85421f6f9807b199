import { type SQL, sql } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import type { Context } from '../../../context.ts'
import { insertAll, listOf, raw, type Statement } from '../../../db/statement.ts'
import type { Part, RecordOf } from '../../../shared/backup-format.ts'
import { SOURCES } from './sources.ts'

/** Records as rows. One that is there already stays as it is, so that a page may be sent twice. */
export function insertRecords<P extends Part>(
  part: P,
  records: readonly RecordOf<P>[],
  more: (record: RecordOf<P>) => object = () => ({}),
  onConflict: SQL = sql`on conflict do nothing`,
): Statement<void>[] {
  const { table, columns } = SOURCES[part]
  const rows = records.map((record) => {
    const values = Object.entries(record).map(([field, value]) => [columns[field]?.name, value])
    return { ...Object.fromEntries(values), ...more(record) }
  })
  return insertAll(table, rows, onConflict)
}

/** A column, and the value that a record must find in it. Null refers to nothing. */
export type Reference<Of> = readonly [SQLiteColumn, (record: Of) => string | number | null]

/**
 * The records whose references hold. A backup is read while the facility changes, so it may have a key or a
 * grant of someone who was added after the users were read.
 */
export async function attached<Of>(
  { db }: Context,
  records: readonly Of[],
  ...references: Reference<Of>[]
): Promise<Of[]> {
  const found = await db.commit(
    ...references.map(([column, valueIn]) => {
      const wanted = listOf(records.flatMap((record) => valueIn(record) ?? []))
      return raw<{ found: unknown }>(
        sql`select ${column} as found from ${column.table} where ${column} in ${wanted}`,
      )
    }),
  )
  const known = found.map((rows) => new Set([null, ...rows.map((row) => row.found)]))
  return records.filter((record) => references.every(([, valueIn], at) => known[at]?.has(valueIn(record))))
}
