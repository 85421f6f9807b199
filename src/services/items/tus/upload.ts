// The row of a resumable (tus) upload, with the guards and errors that the other files of this folder share.

import { and, eq, gt, type SQL, sql } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import type { Ref } from '../../../db/database.ts'
import { items } from '../../../db/schema/items.ts'
import { uploads } from '../../../db/schema/uploads.ts'
import { must, one, orm, run, type Statement } from '../../../db/statement.ts'
import { conflict, notFound, Problem } from '../../../problem.ts'
import type { Multipart } from '../../../storage/bucket.ts'
import { DAY } from '../../../time.ts'
import { type ItemRef, isCurrent, RESERVED_FOR } from '../items.ts'

export type Upload = typeof uploads.$inferSelect

export interface UploadRefs {
  readonly upload: Ref<Upload | undefined>
  readonly item: ItemRef
}

// R2 aborts a multipart upload a week after its start.
const LONGEST_LIFE = 6 * DAY

/** When an upload that has just received bytes expires. */
export const expiryOf = ({ createdAt }: Pick<Upload, 'createdAt'>): number =>
  Math.min(Date.now() + RESERVED_FOR, createdAt + LONGEST_LIFE)

export const isFinished = (upload: Upload): boolean => upload.objectKey === null

const isLive = (id: string): SQL | undefined => and(eq(uploads.id, id), gt(uploads.expiresAt, Date.now()))

export function findUpload({ db }: Context, id: string): UploadRefs {
  const itemId = sql`(select item_id from ${uploads} where ${uploads.id} = ${id})`
  return {
    upload: db.defer(one(orm.select().from(uploads).where(isLive(id)))),
    item: db.defer(one(orm.select().from(items).where(isCurrent(itemId)))),
  }
}

export const noSuchUpload = (): Problem =>
  notFound('There is no such upload: it has expired or ended, or it is not yours. Start a new one.')

export const filledOtherwise = (): Problem =>
  new Problem(410, 'item_complete', 'The item got its bytes in another way, so this upload has ended.')

export const offsetMoved = (): Problem =>
  conflict('offset_mismatch', 'The upload is at another offset. Ask for it with HEAD, and go on from there.')

export const stillLive = (id: string): Statement<void> =>
  must(sql`exists (select 1 from ${uploads} where ${isLive(id)})`, noSuchUpload)

const isPending = (itemId: string): SQL | undefined => and(isCurrent(itemId), eq(items.state, 'pending'))

export const stillPending = (itemId: string, otherwise: () => Problem): Statement<void> =>
  must(sql`exists (select 1 from ${items} where ${isPending(itemId)})`, otherwise)

/**
 * The guards with which every batch of a writer begins. The offset only grows, so of several writers that
 * start from the same offset, only one can commit.
 */
export const stillAt = ({ id, itemId, received }: Upload): Statement<void>[] => [
  stillLive(id),
  must(sql`(select received from ${uploads} where ${uploads.id} = ${id}) = ${received}`, offsetMoved),
  stillPending(itemId, noSuchUpload),
]

/** Keeps the item's reservation from lapsing before the upload does. */
export const holdItem = ({ itemId, expiresAt }: Upload): Statement<void> =>
  run(
    orm
      .update(items)
      .set({ expiresAt: sql`max(expires_at, ${expiresAt})` })
      .where(isPending(itemId)),
  )

export function multipartOf({ bucket }: Context, { id, objectKey, multipartId }: Upload): Multipart {
  if (objectKey === null || multipartId === null) throw new Error(`The upload ${id} takes no parts.`)
  return bucket.resumeMultipartUpload(objectKey, multipartId)
}

/** 460 is tus's own status. */
export const checksumMismatch = (detail: string): Problem => new Problem(460, 'checksum_mismatch', detail)
