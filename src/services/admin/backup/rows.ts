import { sql } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import type { Context } from '../../../context.ts'
import { groups, users } from '../../../db/schema/accounts.ts'
import { instruments } from '../../../db/schema/instruments.ts'
import { items } from '../../../db/schema/items.ts'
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

const PARENTS = { user: users, group: groups, service: instruments, item: items }

/** The parent's column in which a reference must find its value, and how to get that value from a backup's row. */
type Requirement = readonly [SQLiteColumn, (row: Record<string, unknown>) => unknown]

function requirementsOf(part: Part): Requirement[] {
  // A password is no row of its own, but is added to its user's.
  if (part === 'passwords') return [[users.id, ({ user }) => user]]
  const { columns, references = [] } = SOURCES[part]
  const fieldOf = (wanted: SQLiteColumn): string =>
    Object.keys(columns).find((field) => columns[field] === wanted) ?? ''
  return references
    .filter(({ onDelete }) => onDelete !== 'ignore' && onDelete !== 'unshare')
    .map(({ to, column, kind }) => {
      const [field, kindField] = [fieldOf(column), kind && fieldOf(kind)]
      const parent = column.dataType === 'number' ? items.seq : PARENTS[to].id
      return [parent, (row) => (kindField === undefined || row[kindField] === to ? row[field] : null)]
    })
}

/**
 * The rows whose references hold. A backup is read while the facility changes, so it may have a key or a
 * grant of someone who was added after the users were read.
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
