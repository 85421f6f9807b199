// A forgotten table or column is how a backup loses data, and how a right outlives its user.

import { getTableColumns, getTableName, is } from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import { getTableConfig, SQLiteTable } from 'drizzle-orm/sqlite-core'
import { expect, it } from 'vitest'
import { readMigrations } from '../../scripts/release/releases.ts'
import { TABLES } from '../../src/db/tables.ts'
import { SOURCES } from '../../src/services/admin/backup/sources.ts'

const nameOf = (column) => `${getTableName(column.table)}.${toSnakeCase(column.name)}`
const tableOf = (name) => name.split('.')[0]

const tables = Object.values(import.meta.glob('../../src/db/schema/*.ts', { eager: true }))
  .flatMap((module) => Object.values(module))
  .filter((value) => is(value, SQLiteTable))
const columns = tables.flatMap((table) => Object.values(getTableColumns(table)).map(nameOf))
const backedUp = Object.values(SOURCES).flatMap((source) => Object.values(source.columns).map(nameOf))
const leftOut = TABLES.flatMap(({ table, backup, leftOut = {} }) =>
  typeof backup === 'string'
    ? getTableName(table)
    : Object.keys(leftOut).map((name) => `${getTableName(table)}.${name}`),
)
const isLeftOut = (name) => leftOut.includes(name) || leftOut.includes(tableOf(name))

it('describes every table once', () => {
  const advice = 'Export a description beside the table, and list its file in src/db/tables.ts'
  expect(TABLES.map(({ table }) => getTableName(table)).sort(), advice).toEqual(
    tables.map(getTableName).sort(),
  )
})

it('backs up every column, or says why not', () => {
  const advice = 'Add these to PARTS in src/shared/backup-format.ts, or to `leftOut` in their description'
  expect(columns).toContain('users.password_hash')
  expect(
    columns.filter((name) => !backedUp.includes(name) && !isLeftOut(name)),
    advice,
  ).toEqual([])
})

it('lists as left out only what exists and is not backed up', () => {
  const existing = [...columns, ...columns.map(tableOf)]
  expect(leftOut.filter((name) => !existing.includes(name))).toEqual([])
  expect(backedUp.filter(isLeftOut)).toEqual([])
})

it('says of every column that names a user, a group, an instrument or an item what their deletion does', () => {
  const keyed = tables
    .flatMap((table) => getTableConfig(table).foreignKeys.map((key) => key.reference()))
    .filter(({ foreignTable }) =>
      ['users', 'groups', 'services', 'items'].includes(getTableName(foreignTable)),
    )
    .flatMap((key) => key.columns.map(nameOf))
  const named = columns.filter((name) =>
    /\.(\w+_)?(user|owner|creator|admin|grantee|group|service|item)_(id|seq)$/.test(name),
  )
  const described = TABLES.flatMap(({ references = [] }) => references.map(({ column }) => nameOf(column)))
  expect([keyed.length > 10, named.length > 20]).toEqual([true, true])
  expect([...keyed, ...named].filter((name) => !described.includes(name))).toEqual([])
})

it.each([
  ['end', 'credentials'],
  ['unshare', 'shares'],
])("has the action '%s' only on the table that it acts on, %s", (action, name) => {
  const using = TABLES.filter(({ references = [] }) => references.some(({ onDelete }) => onDelete === action))
  expect(using.map(({ table }) => getTableName(table))).toEqual([name])
})

it('says which tables the migrations make without row ids', () => {
  const made = [...readMigrations().values()].join().matchAll(/CREATE TABLE `(\w+)`[^;]*WITHOUT ROWID/g)
  const described = TABLES.filter(({ withoutRowid }) => withoutRowid).map(({ table }) => getTableName(table))
  expect(described.sort()).toEqual(Array.from(made, ([, name]) => name).sort())
})
