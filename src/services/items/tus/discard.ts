import { eq, inArray, type SQL, sql } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import { items, looseObjects } from '../../../db/schema/items.ts'
import { uploadParts, uploads } from '../../../db/schema/uploads.ts'
import { all, countRows, insertRows, orm, run, type Statement, sqlList } from '../../../db/statement.ts'
import { removeLoose } from '../bytes/staging.ts'
import { release } from '../usage/quota.ts'
import { multipartOf, type Upload } from './upload.ts'

// An upload may have 33 objects, and a row to delete for each of up to 10,000 parts.
const SLICE_UPLOADS = 25
const SLICE_PARTS = 5000

/** Ends an upload and frees what it holds. The item stays as it is, complete or pending. */
export async function terminate(ctx: Context, { id, itemId }: Upload): Promise<void> {
  const [ended] = await ctx.db.commitRepeatable(end(eq(uploads.id, id)), release(itemId, id))
  const keys = await discard(ctx, ended)
  if (keys.length > 0) ctx.later(removeLoose(ctx, keys))
}

/**
 * Discards unfinished uploads that expired before `cutoff`, or whose item no longer waits for them. Their
 * objects become loose, for the sweep to remove.
 */
export async function sweepUploads(
  ctx: Context,
  cutoff: number,
): Promise<{ removed: number; more: boolean }> {
  // `object_key > ''` is true of every unfinished upload. As a range, it makes SQLite use the index and skip
  // the finished ones.
  const dead = sql`(select u.id, u.next_part from ${uploads} u where u.object_key > '' and (u.expires_at <= ${cutoff}
    or not exists (select 1 from ${items} i where i.id = u.item_id and i.state = 'pending'))
    limit ${SLICE_UPLOADS})`
  const fitting = sql`(select id from (select id, sum(next_part) over (order by id) - next_part as earlier_parts
    from ${dead}) where earlier_parts < ${SLICE_PARTS})`
  const [found, ended] = await ctx.db.commitRepeatable(countRows(dead), end(inArray(uploads.id, fitting)))
  await discard(ctx, ended)
  return { removed: ended.length, more: found === SLICE_UPLOADS || found > ended.length }
}

/** Expires the uploads. No writer can commit afterwards, so the returned rows name every object to remove. */
const end = (which: SQL): Statement<Upload[]> =>
  all(orm.update(uploads).set({ expiresAt: 0 }).where(which).returning())

/** Deletes the uploads' rows, and returns the keys of the objects that are now loose. */
async function discard(ctx: Context, ended: Upload[]): Promise<string[]> {
  if (ended.length === 0) return []
  const inParts = ended.filter(({ multipartId }) => multipartId !== null)
  // Failures are ignored. R2 may refuse to abort an upload that is complete or aborted already, and it aborts
  // any other by itself after a week.
  await Promise.allSettled(inParts.map((upload) => multipartOf(ctx, upload).abort()))
  const keys = ended.flatMap(({ objectKey, tail }) => [objectKey ?? [], tail.map(({ key }) => key)].flat())
  const loose = keys.map((key) => ({ key, removeAfter: Date.now() }))
  const ids = sqlList(ended.map(({ id }) => id))
  await ctx.db.commit(
    ...insertRows(looseObjects, loose, 'on conflict do nothing'),
    ...ended.map(({ id, itemId }) => release(itemId, id)),
    run(orm.delete(uploadParts).where(inArray(uploadParts.uploadId, ids))),
    run(orm.delete(uploads).where(inArray(uploads.id, ids))),
  )
  return keys
}
