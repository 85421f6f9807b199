// Enforces each user's quota of bytes. An upload in progress holds room with a claim. Each check runs in the
// batch that takes the room, so simultaneous uploads cannot both get the last of it.

import { and, eq, type SQL, sql } from 'drizzle-orm'
import type { IdSql } from '../../../auth/policy/rights.ts'
import { users } from '../../../db/schema/accounts.ts'
import { claims, items } from '../../../db/schema/items.ts'
import { restoreIsOpen } from '../../../db/schema/restores.ts'
import { totals } from '../../../db/schema/totals.ts'
import { mapped, must, orm, run, type Statement, selectRaw } from '../../../db/statement.ts'
import type { UserId } from '../../../ids.ts'
import { Problem } from '../../../problem.ts'
import { metadataOf, tallyWeights } from './allowance.ts'
import { tally } from './tally.ts'

export interface Usage {
  readonly stored: number
  readonly uploading: number
  readonly metadata: number
}

const storedBy = (owner: IdSql): SQL =>
  sql`(select total(bytes + trashed_bytes) from ${totals} where scope = 'user' and totals.id = ${owner})`

const claimedBy = (owner: IdSql): SQL =>
  sql`(select total(bytes) from ${claims} where owner_id = ${owner} and ends_at > ${Date.now()})`

export const findUsage = (owner: IdSql): Statement<Usage> =>
  mapped(
    selectRaw<Usage>(sql`select ${storedBy(owner)} as stored, ${claimedBy(owner)} as uploading,
      ${metadataOf(sql`${owner}`)} as metadata`),
    ([found]) => found ?? { stored: 0, uploading: 0, metadata: 0 },
  )

/** A restore brings back all that a user had, even if their quota had been lowered since. */
function withinQuota(owner: UserId): Statement<void> {
  const detail = `This would take ${owner} over their quota, which counts the trash and unfinished uploads too. Make room, or ask an admin for more.`
  return must(
    sql`not exists (select 1 from ${users} where id = ${owner} and quota_bytes is not null
      and quota_bytes < ${storedBy(owner)} + ${claimedBy(owner)} and not ${restoreIsOpen()})`,
    () => new Problem(413, 'quota_exceeded', detail),
  )
}

const oneClaim = (itemId: string, source: string): SQL | undefined =>
  and(eq(claims.itemId, itemId), eq(claims.source, source))

/** Holds room in the quota until the item is filled, or the claim is released or expires. */
export function claim(wanted: typeof claims.$inferInsert): Statement<void>[] {
  const again = { target: [claims.itemId, claims.source], set: wanted }
  return [run(orm.insert(claims).values(wanted).onConflictDoUpdate(again)), withinQuota(wanted.ownerId)]
}

export const extendClaim = (itemId: string, source: string, endsAt: number): Statement<void> =>
  run(orm.update(claims).set({ endsAt }).where(oneClaim(itemId, source)))

export const release = (itemId: string, source: string): Statement<void> =>
  run(orm.delete(claims).where(oneClaim(itemId, source)))

/** Put this after the write that completes an item. The item's size then counts instead of its claims. */
export const charge = (item: { id: string; ownerId: UserId }): Statement<void>[] => [
  run(sql`delete from ${claims} where item_id = ${item.id}`),
  tally(1, sql`(select seq from ${items} where id = ${item.id})`),
  withinQuota(item.ownerId),
]

/**
 * For items that are about to be deleted. An item that a restore still awaits has a size, but was never
 * charged for it, so `tally` skips it.
 */
export const refund = (seqs: SQL): Statement<void>[] => [tally(-1, seqs), tallyWeights(-1, seqs)]
