import type { DatabaseSync, SQLInputValue, StatementSync } from 'node:sqlite'
import type { Sql } from '../../src/index/store/blocks.ts'

/** Lets the index's store work on a database of Node's, as it does on that of a Durable Object. */
export function sqlOn(db: DatabaseSync): Sql {
  const prepared = new Map<string, StatementSync>()
  return {
    exec<Row>(query: string, ...values: unknown[]): Row[] {
      // Node prepares only the first of several statements.
      if (query.includes(';')) {
        db.exec(query)
        return []
      }
      const statement = prepared.get(query) ?? db.prepare(query)
      prepared.set(query, statement)
      return statement.all(...(values as SQLInputValue[])) as Row[]
    },
  }
}
