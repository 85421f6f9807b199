// Removes shares with deleted users and groups. They grant nothing, but would again if the user or group were
// restored. A group can have a million, so they go in slices: one with the deletion, and the rest in the
// sweep or just before the user or group is restored.

import { type SQL, sql } from 'drizzle-orm'
import type { Context } from '../context.ts'
import { groups, users } from '../db/schema/accounts.ts'
import { audit } from '../db/schema/credentials.ts'
import { items } from '../db/schema/items.ts'
import { shares } from '../db/schema/sharing.ts'
import { countRows, run, type Statement } from '../db/statement.ts'
import { announce } from './announce.ts'

const SLICE_SHARES = 2000

export const deletedAudiences = (): SQL => sql`(
  select 'user:' || id from ${users} where deleted_at is not null
  union all select 'group:' || id from ${groups} where deleted_at is not null)`

const slice = (): SQL =>
  sql`(select item_seq, audience from ${shares} where audience in ${deletedAudiences()} limit ${SLICE_SHARES})`

/**
 * Removes one slice. In a batch that deletes a user or a group, put it after the row is marked as deleted.
 */
export const dropStaleShares = (ctx: Context): Statement<void>[] => [
  announce(ctx, 'sharing', sql`seq in (select item_seq from ${slice()})`),
  run(sql`delete from ${shares} where (item_seq, audience) in ${slice()}`),
]

export async function sweepStaleShares(ctx: Context): Promise<{ removed: number; more: boolean }> {
  const [removed] = await ctx.db.commitRepeatable(countRows(slice()), ...dropStaleShares(ctx))
  return { removed, more: removed === SLICE_SHARES }
}

/**
 * Repairs a backup made by release 0.1.0, in which a restored user or group got their old shares back. The
 * audit log reveals such a share: the item's last `item.share` is older than the user's or group's restore.
 */
export function dropRevivedShares(ctx: Context): Statement<void>[] {
  const revived = sql`(
    with restored as materialized (
      select iif(action = 'user.restore', 'user:' || user_id, 'group:' || (detail ->> 'group')) as audience,
        max(seq) as seq from ${audit} where action in ('user.restore', 'group.restore') group by 1),
    shared as materialized (
      select detail ->> 'item' as item, max(seq) as seq from ${audit} where action = 'item.share' group by 1)
    select s.item_seq, s.audience from restored
      cross join ${shares} s on s.audience = restored.audience cross join ${items} i on i.seq = s.item_seq
      left join shared on shared.item = i.id
    where coalesce(shared.seq, 0) < restored.seq)`
  return [
    announce(ctx, 'index', sql`seq in (select item_seq from ${revived})`),
    run(sql`delete from ${shares} where (item_seq, audience) in ${revived}`),
  ]
}
