// Streams of the items that a caller may see. A search intersects one with the streams of its conditions.

import { and, eq, type SQL, sql } from 'drizzle-orm'
import type { Caller } from '../auth/caller.ts'
import { audiencesOf } from '../auth/policy/audiences.ts'
import { heldBy, listsPublicItems, sharedReader } from '../auth/policy/item-policy.ts'
import { items } from '../db/schema/items.ts'
import { shares } from '../db/schema/sharing.ts'
import type { Statement } from '../db/statement.ts'
import type { UserId } from '../ids.ts'
import { literal } from './lookups.ts'
import { merged, type Stream } from './streams.ts'

// Until the sweep publishes them, items whose embargo has ended are indexed by that time and not by `seq`.
// Finding the newest means reading them all, so that is done only while there are at most this many.
const MAX_JUST_OPENED = 1000

/** The newest complete items that the caller may see: up to `room` each of held, public and shared ones. */
export function visibleStream(caller: Caller, before: number, room: number): Statement<Stream> {
  const held = heldBy(caller)
  const reader = sharedReader(caller)
  const sources = [newest(sql`${items}`, held, before, room)]
  if (held && listsPublicItems(caller)) sources.push(published(before, room), justOpened(before, room))
  if (held && reader) sources.push(sharedSources(reader, before, room))
  return merged(sql.join(sources, sql` union all `))
}

export const publicStream = (before: number, room: number): Statement<Stream> =>
  merged(sql`${published(before, room)} union all ${allJustOpened(before, room)}`)

const newest = (from: SQL, which: SQL | undefined, before: number, room: number): SQL => sql`
  select json_group_array(seq) as seqs, ${literal(room)} as room, 0 as floor from (
    select seq from ${from} where ${and(which, eq(items.state, 'complete'))} and seq < ${literal(before)}
    order by seq desc limit ${literal(room)})`

const published = (before: number, room: number): SQL =>
  newest(sql`${items} indexed by published_items`, sql`published_at is not null`, before, room)

const EMBARGOED = sql`${items} indexed by embargoed_items`

const embargoEnded = (): SQL =>
  sql`public_from is not null and published_at is null and public_from <= ${literal(Date.now())}`

/** Reads every item whose embargo has ended since the last sweep, and none whose embargo has not. */
const allJustOpened = (before: number, room: number): SQL => newest(EMBARGOED, embargoEnded(), before, room)

/**
 * Like `allJustOpened` while there are few such items. When there are many, it scans a fixed range of all
 * items instead, which makes pages short.
 */
function justOpened(before: number, room: number): SQL {
  const most = literal(MAX_JUST_OPENED)
  const inStretch = newest(sql`${items} not indexed`, sql`${embargoEnded()} and seq >= bottom`, before, room)
  return sql`select * from (
    with survey as materialized (select
      (select 1 from ${EMBARGOED} where ${embargoEnded()} limit 1 offset ${most}) as many,
      min(${literal(before)}, (select max(seq) + 1 from ${items})) - ${most} as bottom)
    select iif(many, (select seqs from (${inStretch})), (select seqs from (${allJustOpened(before, room)}))),
      ${literal(room)}, iif(many, bottom, 0) from survey)`
}

/** One source for each of the user's audiences that has items. `room` is divided between the sources. */
function sharedSources(user: UserId, before: number, room: number): SQL {
  const listed = sql`from ${shares} s where s.audience = a.audience and s.listed = 1 and s.item_seq < ${literal(before)}`
  const each = sql`(select ${literal(room)} / max(1, count(*)) + 1 from used)`
  return sql`select * from (
    with used as materialized (select audience from (${audiencesOf(user)}) a where exists (select 1 ${listed}))
    select (select json_group_array(item_seq) from (select item_seq ${listed} order by item_seq desc limit ${each})),
      ${each}, 0 from used a)`
}
