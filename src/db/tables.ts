import { getTableName, is } from 'drizzle-orm'
import { SQLiteTable } from 'drizzle-orm/sqlite-core'
import * as accounts from './schema/accounts.ts'
import * as commits from './schema/commits.ts'
import * as credentials from './schema/credentials.ts'
import * as facility from './schema/facility.ts'
import * as directory from './schema/instruments.ts'
import * as store from './schema/items.ts'
import * as restores from './schema/restores.ts'
import * as search from './schema/search.ts'
import * as sharing from './schema/sharing.ts'
import * as signIn from './schema/sign-in.ts'
import * as census from './schema/totals.ts'
import * as uploads from './schema/uploads.ts'

const MODULES = [
  accounts,
  census,
  commits,
  credentials,
  directory,
  facility,
  restores,
  search,
  sharing,
  signIn,
  store,
  uploads,
]

/** Every table of the schema, by name. */
export const TABLES: ReadonlyMap<string, SQLiteTable> = new Map(
  MODULES.flatMap((module): unknown[] => Object.values(module))
    .filter((value) => is(value, SQLiteTable))
    .map((table) => [getTableName(table), table]),
)
