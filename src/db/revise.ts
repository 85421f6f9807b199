// Optimistic concurrency for edits: a write commits only if the row still has the version that was read.

import { type SQL, sql } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import { conflict, hasCode, type Problem } from '../problem.ts'
import type { Ref } from './database.ts'
import { must, type Statement } from './statement.ts'

/** Throws unless the caller's conditions allow replacing this version (`undefined`: there is none). */
export type Precondition = (version: string | undefined) => void

/** Random and not a counter, so that what is deleted and made again never repeats an ETag. */
export const newVersion = (): string => Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString('hex')

/** Makes `revise` try again. */
export const editConflict = (): Problem =>
  conflict('edit_conflict', 'Too many others are changing this at the same moment. Try again.')

/** Fails the batch if the row is no longer at the version that was read, or has appeared since. */
export function unchanged(
  column: SQLiteColumn,
  row: SQL | undefined,
  version: string | number | undefined,
): Statement<void> {
  return must(sql`(select ${column} from ${column.table} where ${row}) is ${version ?? null}`, editConflict)
}

// One writer wins each round, so this many simultaneous writers all succeed. A round is two D1 calls.
const MAX_ATTEMPTS = 20

/**
 * Reads, decides and writes as if in one step. `attempt` must commit with the guard `unchanged`. If another
 * writer came in between, `attempt` runs again on a fresh read.
 */
export async function revise<Row, Result>(
  ref: Ref<Row>,
  attempt: (current: Row) => Promise<Result>,
): Promise<Result> {
  let current = await ref.get()
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt(current)
    } catch (error) {
      if (!hasCode(error, 'edit_conflict') || attempts === MAX_ATTEMPTS) throw error
    }
    await scheduler.wait(Math.random() * 20 * attempts)
    current = await ref.reload()
  }
}
