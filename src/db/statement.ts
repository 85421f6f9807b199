// Builds statements: SQL with its parameters and a way to read its result. `Database` runs them in batches.

import {
  getTableColumns,
  getTableName,
  is,
  isSQLWrapper,
  type Query,
  type SQL,
  type SQLWrapper,
  sql,
} from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import { SQLiteAsyncDialect, SQLiteSelectBase, type SQLiteTable } from 'drizzle-orm/sqlite-core'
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
  /** A batch with a write needs a marker, so that it is not made twice if it has to be sent again. */
  readonly writes: boolean
  /** Whether it selects at most one value, which `read` then finds under the name `value`. */
  readonly scalar?: boolean
  /** What to throw if the batch fails with a message that quotes `mark`. */
  readonly refusal?: { readonly mark: string; readonly problem: () => Problem }
  /**
   * Whether the result can be done without. If a batch commits but its reply is lost, `read` gets no rows.
   */
  readonly dispensable?: boolean
}

interface Builder<Rows> {
  readonly _: { readonly result: Rows }
  prepare(): { getQuery(): Query; mapAllResult(rows: unknown): unknown }
}

/**
 * A select, or a write with `returning`. D1 returns a batch's rows as objects, so each selected column needs
 * a name of its own.
 */
export function all<Row>(builder: Builder<Row[]>): Statement<Row[]> {
  const prepared = builder.prepare()
  return {
    ...prepared.getQuery(),
    writes: !is(builder, SQLiteSelectBase),
    read: ({ results }) => prepared.mapAllResult(results.map(Object.values)) as Row[],
  }
}

export const one = <Row>(builder: Builder<Row[]>): Statement<Row | undefined> =>
  mapped(all(builder), ([row]) => row)

/** A select that the builder cannot express. The caller vouches for `Row`. */
export function selectRaw<Row>(query: SQL): Statement<Row[]> {
  return { ...dialect.sqlToQuery(query), writes: false, read: ({ results }) => results as Row[] }
}

/** A write without a result. */
export function run(query: SQLWrapper): Statement<void> {
  const { sql: text, params } = dialect.sqlToQuery(query.getSQL())
  return withoutResult(text, params)
}

const withoutResult = (text: string, params: unknown[]): Statement<void> => ({
  sql: text,
  params,
  writes: true,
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
 * A guard: unless `condition` holds at this point of the batch, the whole batch is rolled back and
 * `problem()` is thrown. D1 has no interactive transactions and SQL has no assertion. So the guard uses an
 * invalid JSON path, whose error message quotes the path and thereby tells which guard failed.
 */
export function must(condition: SQLWrapper | Query, problem: () => Problem): Statement<void> {
  const query = isSQLWrapper(condition) ? selectRaw(condition.getSQL()) : condition
  const mark = `refusal:${refusalsMade++}:`
  const text = `select json_extract('{}', iif((${query.sql}), '$', ?))`
  return {
    ...withoutResult(text, [...query.params, mark]),
    writes: false,
    scalar: true,
    refusal: { mark, problem },
  }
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

// Keeps one parameter under D1's 2 MB, for rows of up to 4 kB.
const ROWS_PER_INSERT = 500

/**
 * Inserts any number of rows of plain values, in a fraction of the time that the builder takes. One row is
 * bound value by value. More go as JSON, since D1 binds at most 100 values.
 */
export function insertRows<Table extends SQLiteTable>(
  table: Table,
  rows: readonly Table['$inferInsert'][],
  onConflict = '',
): Statement<void>[] {
  const columns = Object.entries(getTableColumns(table)).filter(([field]) =>
    rows.some((row) => row[field] !== undefined),
  )
  const valuesIn = (row: Table['$inferInsert']): unknown[] =>
    columns.map(([field, column]) => {
      const value = row[field] === undefined ? (column.default ?? null) : row[field]
      return value === null ? null : column.mapToDriverValue(value)
    })
  const insert = `insert into "${getTableName(table)}" (${columns.map(([field]) => `"${toSnakeCase(field)}"`)})`
  const [first, second] = rows
  if (first && !second) {
    return [withoutResult(`${insert} values (${columns.map(() => '?')}) ${onConflict}`, valuesIn(first))]
  }
  // Without a WHERE, SQLite would take ON CONFLICT for the start of a join.
  const select = `select ${columns.map((_column, index) => `value ->> ${index}`)} from json_each(?) where true`
  return Array.from({ length: Math.ceil(rows.length / ROWS_PER_INSERT) }, (_, chunk) => {
    const some = rows.slice(chunk * ROWS_PER_INSERT, (chunk + 1) * ROWS_PER_INSERT)
    return withoutResult(`${insert} ${select} ${onConflict}`, [JSON.stringify(some.map(valuesIn))])
  })
}

/** For the one row that most writes add. */
export const insertRow = <Table extends SQLiteTable>(
  table: Table,
  row: Table['$inferInsert'],
): Statement<void> => insertRows(table, [row])[0] as Statement<void>
