import { type SQL, sql } from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import { getTableConfig, type SQLiteColumn, type SQLiteTable } from 'drizzle-orm/sqlite-core'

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

/** D1 enforces these, but an import or a tool that opens the file may not. */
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

const rule = (holds: string, otherwise: string): Rule => [sql.raw(holds), otherwise]

const HASH = rule(`length(sha256) = 64 and sha256 not glob '*[^0-9a-f]*'`, 'sha256 is not a SHA-256')

/** What a table's declaration cannot say. */
const INVARIANTS: Readonly<Record<string, readonly Rule[]>> = {
  items: [
    HASH,
    rule('size >= 0', 'size is negative'),
    rule(
      `state = 'pending' or (size + length(sha256 || object_key || content_type)) is not null`,
      'it lacks its size, sha256, object_key or content_type',
    ),
    rule(
      `state <> 'complete' or expires_at is null`,
      'it is complete, but the sweep will delete it at expires_at',
    ),
    rule(`state <> 'trashed' or expires_at is not null`, 'it is in the trash without an expires_at'),
    rule(
      'revision = (select coalesce(max(number), 0) from revisions where item_seq = seq)',
      'revision is not the number of its latest revision',
    ),
  ],
  revisions: [
    HASH,
    rule('(object_key is null) <> (base64 is null)', 'it needs exactly one of object_key and base64'),
    rule(
      `number = 1 or exists (select 1 from revisions earlier
        where earlier.item_seq = revisions.item_seq and earlier.number = revisions.number - 1)`,
      'the revision before it is gone',
    ),
  ],
  preferences: [rule(`length(rtrim(base64, '=')) * 3 / 4 = size`, 'base64 does not hold size bytes')],
  shares: [rule(`audience glob 'user:?*' or audience glob 'group:?*'`, 'audience is no user or group')],
  grants: [
    rule(
      `iif(kind = 'user', exists (select 1 from users where id = grantee_id),
        exists (select 1 from "groups" where id = grantee_id))`,
      'its grantee does not exist',
    ),
  ],
  uploads: [rule('received between 0 and length', 'received is not between 0 and length')],
  totals: [
    rule(
      `iif(scope = 'user', exists (select 1 from users where users.id = totals.id),
        id = '' or exists (select 1 from services where services.id = totals.id))`,
      'its user or service does not exist',
    ),
  ],
}

export function rulesOf(table: SQLiteTable): Rule[] {
  const { name, columns } = getTableConfig(table)
  return [...columns.map(columnRule), ...referenceRules(table), ...(INVARIANTS[name] ?? [])]
}
