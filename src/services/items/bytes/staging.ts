// Keeps R2 free of orphaned objects. A write first notes its key in D1 as a "loose" object, then stores the
// bytes in R2, and then removes the note as it commits. If the write stops half way, the sweep finds the note
// and deletes the object.

import { and, eq, gt, type SQL, sql } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import { prepared, preparedCondition } from '../../../db/prepared.ts'
import { looseObjects, revisions } from '../../../db/schema/items.ts'
import { insertRows, mapped, must, orm, run, type Statement, sqlList } from '../../../db/statement.ts'
import { conflict, isRefusal } from '../../../problem.ts'
import { drawingsOf } from '../../../storage/drawings.ts'
import { DAY, HOUR } from '../../../time.ts'

export const STAGED_FOR = DAY
// The gap between a write's deadline and the time when the sweep may delete its object. Even if two clocks
// differ, the sweep cannot delete an object that a write still commits.
const MARGIN = HOUR

type Keeping = [inTime: Statement<void>, adopt: Statement<void>]

/** A place in R2 that nothing refers to yet. */
export interface Staged {
  readonly key: string
  /** For the batch that makes a row refer to the object. */
  readonly keep: () => Keeping
  /** Whether that batch is known to have committed. */
  readonly isKept: () => boolean
  /** Use this instead of `keep` if nothing was written to the key. */
  readonly forget: () => Statement<void>
}

type Folder = 'data' | 'metadata' | 'tails'

export function stage(folder: Folder): Staged {
  const key = `${folder}/${crypto.randomUUID()}`
  let kept = false
  const adopt = (): Statement<void> =>
    mapped(forget(key), () => {
      kept = true
    })
  return { key, keep: () => [inTime(key), adopt()], isKept: () => kept, forget: () => forget(key) }
}

export function withStaged<Result>(
  ctx: Context,
  folder: Folder,
  alongside: Statement<unknown>[],
  write: (staged: Staged) => Promise<Result>,
): Promise<Result> {
  const staged = stage(folder)
  return withAllStaged(ctx, [staged], alongside, () => write(staged))
}

/** Notes the keys in D1, in one batch with `alongside`, and then runs `write`. */
export async function withAllStaged<Result>(
  ctx: Context,
  staged: readonly Staged[],
  alongside: Statement<unknown>[],
  write: () => Promise<Result>,
): Promise<Result> {
  const keys = staged.map(({ key }) => key)
  const removeAfter = Date.now() + STAGED_FOR + MARGIN
  await ctx.db.commit(
    ...alongside,
    ...insertRows(
      looseObjects,
      keys.map((key) => ({ key, removeAfter })),
    ),
  )
  try {
    return await write()
  } catch (error) {
    // Clean up only after a refusal. After any other error the commit may have happened, so the sweep
    // decides.
    const loose = staged.filter(({ isKept }) => !isKept()).map(({ key }) => key)
    if (isRefusal(error) && loose.length > 0) ctx.later(removeLoose(ctx, loose))
    throw error
  }
}

const forget = prepared((key: SQL) => run(orm.delete(looseObjects).where(eq(looseObjects.key, key))))

/**
 * Use this instead of `keep` in a batch that may find its revisions written by a simultaneous run. The
 * objects that no revision refers to stay loose, and the sweep deletes them.
 */
export const keepDocumentsInUse = (staged: readonly Staged[]): Statement<void> =>
  run(sql`delete from ${looseObjects} where key in (select object_key from ${revisions}
    where object_key in ${sqlList(staged.map(({ key }) => key))})`)

const staysUntil = preparedCondition((key: SQL, time: SQL) => {
  const unswept = and(eq(looseObjects.key, key), gt(looseObjects.removeAfter, time))
  return sql`exists (select 1 from ${looseObjects} where ${unswept})`
})

const inTime = (key: string): Statement<void> =>
  must(staysUntil(key, Date.now() + MARGIN), () =>
    conflict('upload_expired', 'The upload took more than a day. Reserve a new item, and send it again.'),
  )

/** R2 goes first: a row without its object is harmless, but the sweep cannot find an object with no row. */
export async function removeLoose(ctx: Context, keys: string[]): Promise<void> {
  await ctx.bucket.delete(keys.flatMap((key) => [key, ...drawingsOf(key)]))
  await ctx.db.commitRepeatable(
    run(orm.delete(looseObjects).where(sql`${looseObjects.key} in ${sqlList(keys)}`)),
  )
}
