import { and, eq, gt, sql } from 'drizzle-orm'
import type { Context } from '../context.ts'
import { looseObjects } from '../db/schema/store.ts'
import { listOf, must, orm, run, type Statement } from '../db/statement.ts'
import { conflict, Problem } from '../problem.ts'
import { DAY, HOUR } from '../time.ts'

// A write notes its key in D1, fills R2, and commits in D1. Wherever it stops, the sweep finds the rest.

export const STAGED_FOR = DAY
// Between the last moment to commit and the first to sweep, so that no two clocks can let both happen.
const MARGIN = HOUR

type Keeping = [inTime: Statement<void>, claim: Statement<void>]

/** A place in R2 that nothing refers to yet. */
export interface Staged {
  readonly key: string
  /** For the batch that makes a row refer to the object. */
  readonly keep: () => Keeping
}

/** `alongside` commits with the note of intent. */
export async function withStaged<Result>(
  ctx: Context,
  folder: 'data' | 'metadata',
  alongside: Statement<unknown>[],
  write: (staged: Staged) => Promise<Result>,
): Promise<Result> {
  const key = `${folder}/${crypto.randomUUID()}`
  const intent = orm.insert(looseObjects).values({ key, removeAfter: Date.now() + STAGED_FOR + MARGIN })
  await ctx.db.commit(...alongside, run(intent))
  try {
    return await write({ key, keep: () => keep(key) })
  } catch (error) {
    // After any other error the commit may have happened, and only the sweep can tell.
    if (error instanceof Problem && error.status < 500) ctx.later(removeLoose(ctx, [key]))
    throw error
  }
}

function keep(key: string): Keeping {
  const thisOne = eq(looseObjects.key, key)
  const inTime = and(thisOne, gt(looseObjects.removeAfter, Date.now() + MARGIN))
  return [
    must(
      sql`exists (select 1 from ${looseObjects} where ${inTime})`,
      conflict('upload_expired', 'The upload took more than a day. Reserve a new item, and send it again.'),
    ),
    run(orm.delete(looseObjects).where(thisOne)),
  ]
}

/** R2 first: a row without its object is harmless, and an object without its row is never found. */
export async function removeLoose(ctx: Context, keys: string[]): Promise<void> {
  await ctx.bucket.delete(keys)
  await ctx.db.commit(run(orm.delete(looseObjects).where(sql`${looseObjects.key} in ${listOf(keys)}`)))
}
