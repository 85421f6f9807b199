// Reads an item's bytes, and stores the bytes of an item that was reserved earlier.

import { and, eq, isNull } from 'drizzle-orm'
import { discard } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../../db/revise.ts'
import type { Item } from '../../../db/schema/items.ts'
import { items } from '../../../db/schema/items.ts'
import { orm, run, type Statement } from '../../../db/statement.ts'
import type { UserId } from '../../../ids.ts'
import { conflict, hasCode, type Problem } from '../../../problem.ts'
import { getObject, type Incoming, type Measure, measuring, putObject } from '../../../storage/objects.ts'
import { HOUR } from '../../../time.ts'
import { announce } from '../../announce.ts'
import type { Saved } from '../../edits.ts'
import { noteUse } from '../../instruments/daily-use.ts'
import { requireRoom } from '../../room.ts'
import { type CompleteItem, type ItemRef, isCurrent, requireItem } from '../items.ts'
import { charge, claim, release } from '../usage/quota.ts'
import type { Filling } from './awaited.ts'
import { fillAwaited, isAwaited } from './awaited.ts'
import { STAGED_FOR, withStaged } from './staging.ts'

export const UNKNOWN_TYPE = 'application/octet-stream'

// A cancelled request cannot release its claim, so the claim expires. An upload that outlasts its claim is
// checked against the quota again when it commits.
const CLAIMED_FOR = HOUR

export const getItemBytes = async (
  ctx: Context,
  item: CompleteItem,
  range?: R2Range,
): Promise<ReadableStream> => (await getObject(ctx.bucket, item.objectKey, range)).body

/**
 * Fills a pending item. Bytes never change, so for a complete item this only confirms that they are the same.
 */
export async function putBytes(
  ctx: Context,
  row: ItemRef,
  incoming: Incoming & { contentType: string | undefined },
  precondition: Precondition,
): Promise<Saved<Item>> {
  const item = requireItem(await row.get())
  precondition(item.sha256 ?? undefined)
  if (item.state !== 'pending') return confirm(item, await measuring(incoming.chunks, discard))
  if (!isAwaited(item)) await requireRoom(ctx)

  const outlastUpload = orm
    .update(items)
    .set({ expiresAt: Date.now() + STAGED_FOR })
    .where(and(isCurrent(item.id), eq(items.state, 'pending'), isNull(items.sha256)))
  let measure: Measure | undefined
  try {
    const wanted = { itemId: item.id, ownerId: item.ownerId, bytes: incoming.length ?? 0 }
    return await withClaim(ctx, wanted, (claiming) =>
      withStaged(ctx, 'data', [...claiming, run(outlastUpload)], async ({ key, keep }) => {
        measure = await putObject(ctx, key, incoming)
        const filling = { ...measure, objectKey: key, contentType: incoming.contentType }
        return { row: await fillItem(ctx, row, filling, keep()), created: true }
      }),
    )
  } catch (error) {
    if (!measure || !hasCode(error, 'item_complete')) throw error
    const winner = requireItem(await row.get())
    precondition(winner.sha256 ?? undefined)
    return confirm(winner, measure)
  }
}

/** Commits the bytes of a pending item. Throws `item_complete` if another upload finished first. */
export function fillItem(
  ctx: Context,
  row: ItemRef,
  filling: Filling,
  alongside: Statement<unknown>[],
): Promise<CompleteItem> {
  return revise(row, async (current) => {
    const before = requireItem(current)
    if (before.state !== 'pending') throw hasOtherBytes()
    if (isAwaited(before)) return fillAwaited(ctx, before, filling, alongside)
    const contentType = filling.contentType ?? before.contentType ?? UNKNOWN_TYPE
    const changes = {
      ...filling,
      contentType,
      state: 'complete',
      version: newVersion(),
      expiresAt: null,
    } as const
    const item = { ...before, ...changes }
    await ctx.db.commit(
      ...alongside,
      unchanged(items.version, isCurrent(item.id), before.version),
      run(orm.update(items).set(changes).where(eq(items.seq, item.seq))),
      ...arrival(ctx, item),
    )
    return item
  })
}

/** The statements that go into the same batch as the write which makes an item complete. */
export const arrival = (
  ctx: Context,
  item: Pick<Item, 'id' | 'ownerId' | 'serviceId'>,
): Statement<void>[] => [
  ...charge(item),
  noteUse(item.serviceId, 'item', ctx.config.TIME_ZONE),
  announce(ctx, 'upload', eq(items.id, item.id)),
]

/** Claims room in the quota for one request's bytes, and releases it if the upload fails. */
export async function withClaim<Result>(
  ctx: Context,
  wanted: { itemId: string; ownerId: UserId; bytes: number },
  upload: (claiming: Statement<void>[]) => Promise<Result>,
): Promise<Result> {
  try {
    return await upload(claim({ ...wanted, source: 'request', endsAt: Date.now() + CLAIMED_FOR }))
  } catch (error) {
    await ctx.db.commit(release(wanted.itemId, 'request')).catch(() => undefined)
    throw error
  }
}

function confirm(item: Item, { sha256 }: Measure): Saved<Item> {
  if (item.sha256 === sha256) return { row: item, created: false }
  throw hasOtherBytes()
}

const hasOtherBytes = (): Problem =>
  conflict('item_complete', 'The item has other bytes already, and they never change. Store a new item.')
