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

// Each check runs in the batch that takes the room, so uploads at the same moment cannot both have the last of it.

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

/** Holds room until the item is filled, the claim is released, or it ends. */
export function claim(wanted: typeof claims.$inferInsert): Statement<void>[] {
  const again = { target: [claims.itemId, claims.source], set: wanted }
  return [run(orm.insert(claims).values(wanted).onConflictDoUpdate(again)), withinQuota(wanted.ownerId)]
}

export const extendClaim = (itemId: string, source: string, endsAt: number): Statement<void> =>
  run(orm.update(claims).set({ endsAt }).where(oneClaim(itemId, source)))

export const release = (itemId: string, source: string): Statement<void> =>
  run(orm.delete(claims).where(oneClaim(itemId, source)))

/** To follow the write that completes an item: the size in its row takes the place of its claims. */
export const charge = (item: { id: string; ownerId: UserId }): Statement<void>[] => [
  run(sql`delete from ${claims} where item_id = ${item.id}`),
  tally(1, sql`(select seq from ${items} where id = ${item.id})`),
  withinQuota(item.ownerId),
]

/** For items that are about to be deleted. One that a restore awaits has a size, but was never charged. */
export const refund = (seqs: SQL): Statement<void>[] => [tally(-1, seqs), tallyWeights(-1, seqs)]
