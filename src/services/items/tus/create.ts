import { and, eq } from 'drizzle-orm'
import { type KnownCaller, userOf } from '../../../auth/caller.ts'
import type { Context } from '../../../context.ts'
import { newVersion } from '../../../db/revise.ts'
import type { Item } from '../../../db/schema/items.ts'
import { items } from '../../../db/schema/items.ts'
import { uploads } from '../../../db/schema/uploads.ts'
import { orm, run, type Statement } from '../../../db/statement.ts'
import type { UserId } from '../../../ids.ts'
import { conflict, invalid, type Problem, tooLarge } from '../../../problem.ts'
import { requireRoom } from '../../room.ts'
import { isAwaited } from '../bytes/awaited.ts'
import { newItem } from '../items.ts'
import { claim } from '../usage/quota.ts'
import { sha256 } from './hash.ts'
import { MAX_UPLOAD_BYTES, partBytesFor } from './part-numbers.ts'
import { expiryOf, holdItem, stillPending, type Upload } from './upload.ts'

export interface NewUpload extends Pick<Upload, 'length' | 'metadata' | 'contentType' | 'expectedSha256'> {
  readonly name: string | undefined
  readonly owner: UserId | undefined
  /** An item that the caller may write. If there is none, a new item is reserved. */
  readonly item: Item | undefined
}

/** Creates the upload, its item and its claim on the quota in one batch. */
export async function createUpload(ctx: Context, caller: KnownCaller, request: NewUpload): Promise<Upload> {
  const { length, metadata, contentType, expectedSha256, item: given } = request
  if (length > MAX_UPLOAD_BYTES) throw tooLarge('The file', MAX_UPLOAD_BYTES)
  if (!(given && isAwaited(given))) await requireRoom(ctx)
  const { item, statements } = given ? adoption(given, request) : reservation(caller, request)

  const hashState = (await sha256()).initial
  const objectKey = `data/${crypto.randomUUID()}`
  // R2 is called before D1 here. A failure can only leave an empty multipart upload, which R2 aborts by
  // itself.
  const multipart = length > 0 ? await ctx.bucket.createMultipartUpload(objectKey) : undefined
  const createdAt = Date.now()
  const upload: Upload = {
    length,
    metadata,
    contentType,
    expectedSha256,
    id: crypto.randomUUID(),
    itemId: item.id,
    creatorId: userOf(caller),
    objectKey,
    multipartId: multipart?.uploadId ?? null,
    partBytes: partBytesFor(length),
    nextPart: 1,
    received: 0,
    tail: [],
    hashState,
    createdAt,
    expiresAt: expiryOf({ createdAt }),
  }
  const wanted = { itemId: item.id, source: upload.id, ownerId: item.ownerId, bytes: length }
  try {
    await ctx.db.commit(
      ...statements,
      ...claim({ ...wanted, endsAt: upload.expiresAt }),
      run(orm.insert(uploads).values(upload)),
      holdItem(upload),
    )
  } catch (error) {
    if (multipart) ctx.later(multipart.abort())
    throw error
  }
  return upload
}

/** The item to fill, and the statements that create or prepare it. */
interface Target {
  readonly item: Pick<Item, 'id' | 'ownerId'>
  readonly statements: Statement<void>[]
}

function reservation(caller: KnownCaller, { name, owner }: NewUpload): Target {
  const expiresAt = expiryOf({ createdAt: Date.now() })
  const { row, statements } = newItem(
    caller,
    { owner, name },
    { id: crypto.randomUUID(), state: 'pending', expiresAt },
  )
  return { item: row, statements }
}

function adoption(item: Item, { name, owner }: NewUpload): Target {
  if (owner !== undefined && owner !== item.ownerId) {
    throw invalid({ pointer: '/owner', detail: "is not the item's owner" })
  }
  const taken = (): Problem =>
    conflict('item_complete', 'The item has its bytes already, and they never change.')
  const unnamed = and(eq(items.id, item.id), eq(items.name, item.id))
  const naming = name ? [run(orm.update(items).set({ name, version: newVersion() }).where(unnamed))] : []
  return { item, statements: [stillPending(item.id, taken), ...naming] }
}
