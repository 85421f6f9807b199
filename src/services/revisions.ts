import { and, eq, getTableColumns } from 'drizzle-orm'
import { type KnownCaller, serviceOf, userOf } from '../auth/caller.ts'
import { sha256Of } from '../bytes.ts'
import type { Context } from '../context.ts'
import type { Ref } from '../db/database.ts'
import { getObject } from '../db/objects.ts'
import { type Precondition, revise, unchanged } from '../db/revise.ts'
import { items, revisions } from '../db/schema/store.ts'
import { one, orm, run, type Statement } from '../db/statement.ts'
import type { Content } from '../metadata/merge-patch.ts'
import { notFound } from '../problem.ts'
import type { Saved } from './edits.ts'
import { type ItemRef, isCurrent, present } from './items.ts'
import { withStaged } from './staging.ts'

export const MAX_METADATA_BYTES = 1024 * 1024
// Most documents are smaller, and then cost no call to R2. Larger ones would fill D1's 10 GB.
const MAX_INLINE_BYTES = 16 * 1024

export type Revision = typeof revisions.$inferSelect

export interface MetadataTarget {
  readonly item: ItemRef
  readonly current: Ref<Revision | undefined>
  readonly precondition: Precondition
}

export function findRevision(itemId: string): Statement<Revision | undefined> {
  const ofItem = and(eq(revisions.itemSeq, items.seq), eq(revisions.number, items.revision))
  return one(
    orm.select(getTableColumns(revisions)).from(items).innerJoin(revisions, ofItem).where(isCurrent(itemId)),
  )
}

export function stored(revision: Revision | undefined): Revision {
  if (!revision) throw notFound('The item has no metadata yet. PUT the document that the instrument wrote.')
  return revision
}

export async function bytesOf(ctx: Context, { objectKey, base64 }: Revision): Promise<Uint8Array> {
  if (objectKey === null) return Buffer.from(base64 ?? '', 'base64')
  return (await getObject(ctx.bucket, objectKey)).bytes()
}

/** The same document again makes no revision, so that a client may safely retry. */
export function putMetadata(
  ctx: Context,
  caller: KnownCaller,
  target: MetadataTarget,
  { bytes, contentType }: Content,
): Promise<Saved<Revision>> {
  const document = { contentType, size: bytes.length, sha256: sha256Of(bytes) }
  return revise(target.current, async (current) => {
    const { seq: itemSeq } = present(await target.item.get())
    target.precondition(current && String(current.number))
    if (current?.sha256 === document.sha256 && current.contentType === contentType) {
      return { row: current, created: false }
    }
    const number = (current?.number ?? 0) + 1
    const author = { userId: userOf(caller), serviceId: serviceOf(caller), createdAt: Date.now() }
    const thisItem = eq(items.seq, itemSeq)

    return placed(ctx, bytes, async (place, alongside) => {
      const revision = { itemSeq, number, ...document, ...author, ...place }
      await ctx.db.commit(
        unchanged(items.revision, thisItem, number - 1),
        run(orm.insert(revisions).values(revision)),
        run(orm.update(items).set({ revision: number }).where(thisItem)),
        ...alongside,
      )
      return { row: revision, created: !current }
    })
  })
}

type Place = Pick<Revision, 'objectKey' | 'base64'>

async function placed<Result>(
  ctx: Context,
  bytes: Uint8Array,
  commit: (place: Place, alongside: Statement<void>[]) => Promise<Result>,
): Promise<Result> {
  if (bytes.length <= MAX_INLINE_BYTES) {
    return commit({ objectKey: null, base64: Buffer.from(bytes).toString('base64') }, [])
  }
  return withStaged(ctx, 'metadata', [], async ({ key, keep }) => {
    await ctx.bucket.put(key, bytes)
    return commit({ objectKey: key, base64: null }, keep())
  })
}
