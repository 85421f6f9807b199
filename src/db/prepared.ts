import { isSQLWrapper, type Query, type SQL, type SQLWrapper, sql } from 'drizzle-orm'
import { type Statement, selectRaw } from './statement.ts'

/** A value, or an expression that yields one. */
type Argument = string | number | null | SQLWrapper

type Prepared<Slots, Result> = (...values: { [Index in keyof Slots]: Argument } & Argument[]) => Result

/**
 * A statement that is built once, for the requests that come most often: drizzle takes about as long to
 * build one as SQLite to run it. `build` gets a slot for each argument, and must take every value from them.
 */
export function prepared<Slots extends SQL[], T>(
  build: (...slots: Slots) => Statement<T>,
): Prepared<Slots, Statement<T>> {
  // An argument that is an expression becomes part of the SQL text, so each different expression gets its own
  // statement. Only our code writes expressions, so there are few.
  const built = new Map<string, Statement<T>>()
  return (...values) => {
    const given = values.map(asQuery)
    const shape = given.map((query) => query.sql).join()
    const statement = built.get(shape) ?? finished(build(...(slotsFor(given) as Slots)))
    built.set(shape, statement)
    return { ...statement, params: given.flatMap(({ params }) => params) }
  }
}

/** Like `prepared`, for a condition of `must`. */
export const preparedCondition = <Slots extends SQL[]>(
  build: (...slots: Slots) => SQL,
): Prepared<Slots, Query> => prepared((...slots: Slots) => selectRaw(build(...slots)))

const asQuery = (value: Argument): Query =>
  isSQLWrapper(value) ? selectRaw(value.getSQL()) : { sql: '?', params: [value] }

/**
 * Parameters are numbered, so that a value is sent once however often the text uses it. The unary plus
 * changes no value, but without it SQLite plans a join with a parameter again on every run.
 */
function slotsFor(given: readonly Query[]): SQL[] {
  let number = 0
  return given.map((query) => sql.raw(query.sql.replaceAll('?', () => `+?${++number}`)))
}

function finished<T>(statement: Statement<T>): Statement<T> {
  // A value built into the statement, such as the current time, would stay that of the first request for
  // ever.
  if (statement.params.length > 0) {
    throw new Error(`A prepared statement has a value that is no argument: ${statement.sql}`)
  }
  // The text is sent with every request, so it is joined into one line. It must therefore hold no `--`
  // comment.
  return { ...statement, sql: statement.sql.replace(/\n\s*/g, ' ') }
}
