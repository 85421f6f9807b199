// Maps the rows of a backup to the tables of the database, for a restore.

import { sql } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import type { Context } from '../../../context.ts'
import { groups, users } from '../../../db/schema/accounts.ts'
import { instruments } from '../../../db/schema/instruments.ts'
import { items } from '../../../db/schema/items.ts'
import { insertRows, type Statement, selectRaw, sqlList } from '../../../db/statement.ts'
import type { Part, RowOf } from '../../../shared/backup-format.ts'
import { SOURCES } from './sources.ts'

/** Renames the fields of a backup's rows to the current columns. The result is not checked against `Row`. */
export function inColumns<P extends Part, Row = object>(part: P, rows: readonly RowOf<P>[]): Row[] {
  const { columns } = SOURCES[part]
  return rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([field, value]) => [columns[field]?.name, value])),
  )
}

/** An existing row stays as it is, so that a page may be sent twice. `more` adds columns. */
export function insertPart<P extends Part>(
  part: P,
  rows: readonly RowOf<P>[],
  more: (row: RowOf<P>) => object = () => ({}),
  onConflict = 'on conflict do nothing',
): Statement<void>[] {
  const whole = rows.map((row) => ({ ...inColumns(part, [row])[0], ...more(row) }))
  return insertRows(SOURCES[part].table, whole, onConflict)
}

const PARENTS = { user: users, group: groups, service: instruments, item: items }

/** A column of a parent table, and a function that gets from a backup's row the value which must be in it. */
type Requirement = readonly [SQLiteColumn, (row: Record<string, unknown>) => unknown]

function requirementsOf(part: Part): Requirement[] {
  // A password has no table of its own. It is written into its user's row.
  if (part === 'passwords') return [[users.id, ({ user }) => user]]
  const { columns, references = [] } = SOURCES[part]
  const fieldOf = (wanted: SQLiteColumn): string | undefined =>
    Object.keys(columns).find((field) => columns[field] === wanted)
  return references
    .filter(({ onDelete }) => onDelete !== 'ignore' && onDelete !== 'unshare')
    .flatMap(({ to, column, kind }): Requirement[] => {
      const [field, kindField] = [fieldOf(column), kind && fieldOf(kind)]
      // A column that the backup leaves out names no parent.
      if (field === undefined) return []
      const parent = column.dataType === 'number' ? items.seq : PARENTS[to].id
      return [[parent, (row) => (kindField === undefined || row[kindField] === to ? row[field] : null)]]
    })
}

/**
 * Keeps only the rows whose parents exist. A backup is read while the facility is in use, so it may have a
 * key or a grant of a user who was added after the users were read.
 */
export async function attached<P extends Part>(
  { db }: Context,
  part: P,
  rows: RowOf<P>[],
): Promise<RowOf<P>[]> {
  const requirements = requirementsOf(part)
  if (requirements.length === 0) return rows
  const found = await db.commit(
    ...requirements.map(([column, valueIn]) => {
      const wanted = sqlList(rows.flatMap((row) => (valueIn(row) as string | number | null) ?? []))
      return selectRaw<{ found: unknown }>(
        sql`select ${column} as found from ${column.table} where ${column} in ${wanted}`,
      )
    }),
  )
  const known = found.map((hits) => new Set([null, ...hits.map((hit) => hit.found)]))
  return rows.filter((row) => requirements.every(([, valueIn], at) => known[at]?.has(valueIn(row))))
}
