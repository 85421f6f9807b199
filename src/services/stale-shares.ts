// A share with a deleted user or group opens nothing, but would again if they were restored. One group can
// have a million, so they go in slices: one with the deletion, and the rest in the sweep or before the restore.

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

/** Removes one slice. For the batch that deletes a user or a group, after it has marked them. */
export const dropStaleShares = (): Statement<void>[] => [
  announce('sharing', sql`seq in (select item_seq from ${slice()})`),
  run(sql`delete from ${shares} where (item_seq, audience) in ${slice()}`),
]

export async function sweepStaleShares({ db }: Context): Promise<{ removed: number; more: boolean }> {
  const [removed] = await db.commitRepeatable(countRows(slice()), ...dropStaleShares())
  return { removed, more: removed === SLICE_SHARES }
}

/**
 * For a backup that release 0.1.0 made, which left a restored user or group their shares. Such a share is known
 * by the audit record: the item's last `item.share` is older than the restore.
 */
export const dropRevivedShares = (): Statement<void> =>
  run(sql`delete from ${shares} where (item_seq, audience) in (
    with restored as materialized (
      select iif(action = 'user.restore', 'user:' || user_id, 'group:' || (detail ->> 'group')) as audience,
        max(seq) as seq from ${audit} where action in ('user.restore', 'group.restore') group by 1),
    shared as materialized (
      select detail ->> 'item' as item, max(seq) as seq from ${audit} where action = 'item.share' group by 1)
    select s.item_seq, s.audience from restored
      cross join ${shares} s on s.audience = restored.audience cross join ${items} i on i.seq = s.item_seq
      left join shared on shared.item = i.id
    where coalesce(shared.seq, 0) < restored.seq)`)
