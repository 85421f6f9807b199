import { getTableColumns, getTableName, is } from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import { SQLiteTable } from 'drizzle-orm/sqlite-core'
import { expect, it } from 'vitest'
import { LEFT_OUT, SOURCES } from '../../src/services/admin/backup/sources.ts'

const nameOf = (column) => `${getTableName(column.table)}.${toSnakeCase(column.name)}`
const tableOf = (name) => name.split('.')[0]

const columns = Object.values(import.meta.glob('../../src/db/schema/*.ts', { eager: true }))
  .flatMap((module) => Object.values(module))
  .filter((value) => is(value, SQLiteTable))
  .flatMap((table) => Object.values(getTableColumns(table)).map(nameOf))
const backedUp = Object.values(SOURCES).flatMap((source) => Object.values(source.columns).map(nameOf))
const isLeftOut = (name) => name in LEFT_OUT || tableOf(name) in LEFT_OUT

it('backs up every column, or says why not', () => {
  const advice = 'In src/services/admin/backup, add these to RECORDS and SOURCES, or to LEFT_OUT'
  expect(columns).toContain('users.password_hash')
  expect(
    columns.filter((name) => !backedUp.includes(name) && !isLeftOut(name)),
    advice,
  ).toEqual([])
})

it('lists as left out only what exists and is not backed up', () => {
  const existing = [...columns, ...columns.map(tableOf)]
  expect(Object.keys(LEFT_OUT).filter((name) => !existing.includes(name))).toEqual([])
  expect(backedUp.filter(isLeftOut)).toEqual([])
})
