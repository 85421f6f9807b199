import { and, eq, sql } from 'drizzle-orm'
import type { Caller } from '../../auth/caller.ts'
import { heldBy } from '../../auth/item-policy.ts'
import { items } from '../../db/schema/store.ts'
import type { Statement } from '../../db/statement.ts'
import { literal } from './lookups.ts'
import { merged, type Stream } from './streams.ts'

/** Up to `room` of the newest complete items that the caller may see. */
export function visibleStream(caller: Caller, before: number, room: number): Statement<Stream> {
  const held = and(heldBy(caller), eq(items.state, 'complete'))
  return merged(sql`
    select json_group_array(seq) as seqs, ${literal(room)} as room from (
      select seq from ${items} where ${held} and seq < ${literal(before)} order by seq desc limit ${literal(room)})`)
}
