// A restore inserts each item as pending, with the hash that its bytes must have. The item is "awaited" until
// the bytes arrive by PUT or tus.

import { and, eq, isNotNull, type SQL } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import { unchanged } from '../../../db/revise.ts'
import type { Item } from '../../../db/schema/items.ts'
import { items } from '../../../db/schema/items.ts'
import { orm, run, type Statement } from '../../../db/statement.ts'
import { conflict } from '../../../problem.ts'
import type { Measure } from '../../../storage/objects.ts'
import { announce } from '../../announce.ts'
import { type CompleteItem, isCurrent, requireBytes } from '../items.ts'
import { charge } from '../usage/quota.ts'

export const isAwaited = (item: Item): boolean => item.state === 'pending' && item.sha256 !== null

export const awaitedItems = (): SQL | undefined => and(eq(items.state, 'pending'), isNotNull(items.sha256))

/**
 * Gives an awaited item its bytes. The item keeps its version, and clients see no new entry in the change
 * feed. If the item has an expiry, it was in the trash when it was backed up, and returns there.
 */
export async function fillAwaited(
  ctx: Context,
  before: Item,
  { sha256, size, objectKey }: Filling,
  alongside: Statement<unknown>[],
): Promise<CompleteItem> {
  if (sha256 !== before.sha256 || size !== before.size) {
    throw conflict('not_as_backed_up', `The item ${before.id} awaits other bytes: SHA-256 ${before.sha256}.`)
  }
  const changes = { objectKey, state: before.expiresAt === null ? 'complete' : 'trashed' } as const
  const item = requireBytes({ ...before, ...changes })
  await ctx.db.commit(
    ...alongside,
    unchanged(items.version, and(isCurrent(item.id), awaitedItems()), before.version),
    run(orm.update(items).set(changes).where(eq(items.seq, item.seq))),
    ...charge(item),
    announce(ctx, 'index', eq(items.seq, item.seq)),
  )
  return item
}

/** An item's bytes, once they are completely stored in R2. */
export interface Filling extends Measure {
  readonly objectKey: string
  readonly contentType: string | undefined
}
