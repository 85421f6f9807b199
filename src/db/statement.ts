import {
  getTableColumns,
  getTableName,
  isSQLWrapper,
  type Query,
  type SQL,
  type SQLWrapper,
  sql,
} from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import { SQLiteAsyncDialect, type SQLiteTable } from 'drizzle-orm/sqlite-core'
import { drizzle } from 'drizzle-orm/sqlite-proxy'
import type { Problem } from '../problem.ts'

const NAMING = { casing: 'snake_case' } as const

/**
 * Builds SQL and maps rows, but never runs anything: `Database` does. Drizzle's own D1 driver cannot batch
 * raw SQL, hides how many rows were read, and puts parameters into its error messages.
 */
export const orm = drizzle(
  () => Promise.reject(new Error('Run queries through Database.')),
  undefined,
  NAMING,
)
const dialect = new SQLiteAsyncDialect(NAMING)

export type Result = D1Result<Record<string, unknown>>

/** A query as a value, with the way to read its result. */
export interface Statement<T> extends Query {
  readonly read: (result: Result) => T
  /** Whether it selects at most one value, which `read` then finds under the name `value`. */
  readonly scalar?: boolean
  /** What to throw if the batch fails with a message that quotes `mark`. */
  readonly refusal?: { readonly mark: string; readonly problem: () => Problem }
  /** Whether `read` may be given no rows, should the reply to a batch that committed be lost. */
  readonly dispensable?: boolean
}

interface Builder<Rows> {
  readonly _: { readonly result: Rows }
  prepare(): { getQuery(): Query; mapAllResult(rows: unknown): unknown }
}

/** D1 returns a batch's rows as objects, so each selected column needs a name of its own. */
export function all<Row>(builder: Builder<Row[]>): Statement<Row[]> {
  const prepared = builder.prepare()
  return {
    ...prepared.getQuery(),
    read: ({ results }) => prepared.mapAllResult(results.map(Object.values)) as Row[],
  }
}

export const one = <Row>(builder: Builder<Row[]>): Statement<Row | undefined> =>
  mapped(all(builder), ([row]) => row)

/** For SQL that the builder cannot express. The caller vouches for `Row`. */
export function selectRaw<Row>(query: SQL): Statement<Row[]> {
  return { ...dialect.sqlToQuery(query), read: ({ results }) => results as Row[] }
}

export function run(query: SQLWrapper): Statement<void> {
  const { sql: text, params } = dialect.sqlToQuery(query.getSQL())
  return withoutResult(text, params)
}

const withoutResult = (text: string, params: unknown[]): Statement<void> => ({
  sql: text,
  params,
  read: () => undefined,
  dispensable: true,
})

export const dispensable = <T>(statement: Statement<T>): Statement<T> => ({ ...statement, dispensable: true })

/** `transform` runs once the statement's batch has committed. */
export function mapped<T, U>(statement: Statement<T>, transform: (value: T) => U): Statement<U> {
  return { ...statement, read: (result) => transform(statement.read(result)) }
}

let refusalsMade = 0

/**
 * Rolls its whole batch back, and throws `problem()`, unless `condition` holds at that point of it. D1 has no
 * interactive transactions and SQL has no assertion, but a bad JSON path is an error that quotes the path.
 */
export function must(condition: SQLWrapper | Query, problem: () => Problem): Statement<void> {
  const query = isSQLWrapper(condition) ? selectRaw(condition.getSQL()) : condition
  const mark = `refusal:${refusalsMade++}:`
  const text = `select json_extract('{}', iif((${query.sql}), '$', ?))`
  return { ...withoutResult(text, [...query.params, mark]), scalar: true, refusal: { mark, problem } }
}

/** How many rows a table or a query in brackets has. */
export const countRows = (rows: SQL): Statement<number> =>
  mapped(selectRaw<{ count: number }>(sql`select count(*) as count from ${rows}`), ([row]) => row?.count ?? 0)

/** A selected expression. The extra nesting stops drizzle from dropping its table names. */
export const computed = <T>(name: string, expression: SQL<T>): SQL.Aliased<T> =>
  sql<T>`${expression}`.as(name)

/** Any number of values in one parameter, since D1 binds at most 100. */
export const sqlList = (values: readonly (string | number)[]): SQL =>
  sql`(select value from json_each(${JSON.stringify(values)}))`

/** A row of plain values, written out in a fraction of the time that the builder takes. */
export function insertRow<Table extends SQLiteTable>(
  table: Table,
  row: Table['$inferInsert'],
): Statement<void> {
  const given = Object.entries(getTableColumns(table)).filter(([field]) => row[field] !== undefined)
  const names = given.map(([field]) => `"${toSnakeCase(field)}"`)
  const params = given.map(([field, column]) =>
    row[field] === null ? null : column.mapToDriverValue(row[field]),
  )
  return withoutResult(
    `insert into "${getTableName(table)}" (${names}) values (${names.map(() => '?')})`,
    params,
  )
}

// Keeps one parameter under D1's 2 MB, for rows of up to 4 kB.
const ROWS_PER_INSERT = 500

/** Any number of rows, which all have the fields of the first. */
export function insertAll<Table extends SQLiteTable>(
  table: Table,
  rows: readonly Table['$inferInsert'][],
  onConflict: SQL = sql``,
): Statement<void>[] {
  const fields = Object.keys(rows[0] ?? {})
  const columns = sql.raw(fields.map((field) => `"${toSnakeCase(field)}"`).join())
  const values = sql.raw(fields.map((_field, index) => `value ->> ${index}`).join())
  return Array.from({ length: Math.ceil(rows.length / ROWS_PER_INSERT) }, (_, chunk) => {
    const some = rows.slice(chunk * ROWS_PER_INSERT, (chunk + 1) * ROWS_PER_INSERT)
    const json = JSON.stringify(some.map((row) => fields.map((field) => row[field])))
    // Without a WHERE, SQLite would take ON CONFLICT for the start of a join.
    return run(
      sql`insert into ${table} (${columns}) select ${values} from json_each(${json}) where true ${onConflict}`,
    )
  })
}
