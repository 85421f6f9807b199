// Collects the descriptions of all tables from the schema, for the code that works on every table.

import { type SQL, sql } from 'drizzle-orm'
import { getTableConfig, type SQLiteColumn, type SQLiteTable } from 'drizzle-orm/sqlite-core'
import { DELETED_ROWS, type Description, type Parent, type Reference } from './description.ts'
import * as accounts from './schema/accounts.ts'
import * as commits from './schema/commits.ts'
import * as credentials from './schema/credentials.ts'
import * as facility from './schema/facility.ts'
import * as instruments from './schema/instruments.ts'
import * as items from './schema/items.ts'
import * as restores from './schema/restores.ts'
import * as retired from './schema/retired.ts'
import * as search from './schema/search.ts'
import * as sharing from './schema/sharing.ts'
import * as signIn from './schema/sign-in.ts'
import * as totals from './schema/totals.ts'
import * as uploads from './schema/uploads.ts'
import { countRows, run, type Statement } from './statement.ts'

const MODULES = [
  accounts,
  commits,
  credentials,
  facility,
  instruments,
  items,
  restores,
  retired,
  search,
  sharing,
  signIn,
  totals,
  uploads,
]

const isDescription = (value: unknown): value is Description =>
  typeof value === 'object' && value !== null && 'backup' in value

/** The description of every table. A test fails for a table that has none. */
export const TABLES: readonly Description[] = MODULES.flatMap((module): unknown[] =>
  Object.values(module),
).filter(isDescription)

/** Every reference to this kind of parent, with the description of the table that has it. */
export const referencesTo = (parent: Parent): (Reference & { readonly of: Description })[] =>
  TABLES.flatMap((of) =>
    (of.references ?? []).filter(({ to }) => to === parent).map((reference) => ({ ...reference, of })),
  )

/** The columns of the primary key, in its order. */
export function keyOf(table: SQLiteTable): SQLiteColumn[] {
  const { primaryKeys, columns } = getTableConfig(table)
  return primaryKeys[0]?.columns ?? columns.filter(({ primary }) => primary)
}

/**
 * Deletes as many of the rows that meet `condition` as one batch may. `count`, run before it, says how many.
 */
export function deleteSlice(
  { table, withoutRowid, deletedRows = DELETED_ROWS }: Description,
  condition: SQL,
): { count: Statement<number>; deletion: Statement<void>; most: number } {
  const key = withoutRowid ? sql.join(keyOf(table), sql`, `) : sql`rowid`
  const slice = sql`(select ${key} from ${table} where ${condition} limit ${deletedRows})`
  return {
    count: countRows(slice),
    deletion: run(sql`delete from ${table} where (${key}) in ${slice}`),
    most: deletedRows,
  }
}
