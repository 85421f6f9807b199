// Derives the rules that rows.ts checks from a table's columns, foreign keys and description.

import { type SQL, sql } from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import { getTableConfig, type SQLiteColumn, type SQLiteTable } from 'drizzle-orm/sqlite-core'
import type { Description } from '../../../db/description.ts'

/** What must be true of a row, as SQL and in words. Null passes, as in a CHECK constraint. */
export type Rule = readonly [holds: SQL, otherwise: string]

export const nameOf = (column: SQLiteColumn): string => toSnakeCase(column.name)

/** SQLite takes a value of any type in any column, and knows nothing of our enums and JSON. */
function columnRule(column: SQLiteColumn): Rule {
  const name = nameOf(column)
  if (column.enumValues) {
    const listed = column.enumValues.map((value) => `'${value}'`).join(', ')
    return [sql`${column} in (${sql.raw(listed)})`, `${name} is none of ${column.enumValues.join(', ')}`]
  }
  if (column.dataType === 'boolean') return [sql`${column} in (0, 1)`, `${name} is neither 0 nor 1`]
  if (column.dataType === 'json') return [sql`json_valid(${column})`, `${name} is not JSON`]
  const type = column.getSQLType()
  return [sql`typeof(${column}) in ('null', '${sql.raw(type)}')`, `${name} is not of the type ${type}`]
}

/** D1 enforces foreign keys, but an import or a tool that opens the database file may not. */
function referenceRules(table: SQLiteTable): Rule[] {
  return getTableConfig(table).foreignKeys.flatMap((key) => {
    const { columns, foreignColumns, foreignTable } = key.reference()
    return columns.map(
      (column, at): Rule => [
        sql`${column} is null or exists (select 1 from ${foreignTable} where ${foreignColumns[at]} = ${column})`,
        `${nameOf(column)} is not in ${getTableConfig(foreignTable).name}`,
      ],
    )
  })
}

export function rulesOf({ table, rules = [] }: Description): Rule[] {
  const own =
    typeof rules === 'string' ? [] : rules.map(([holds, otherwise]): Rule => [sql.raw(holds), otherwise])
  return [...getTableConfig(table).columns.map(columnRule), ...referenceRules(table), ...own]
}
