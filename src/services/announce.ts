// Writes the change feed, which clients read through items/changes.ts, and which feeds the search index. So
// every batch that changes what a search sees of a complete item must announce it.

import { type SQL, sql } from 'drizzle-orm'
import type { Context } from '../context.ts'
import { items } from '../db/schema/items.ts'
import { SHARD_ITEMS } from '../db/schema/search.ts'
import { changes, shares } from '../db/schema/sharing.ts'
import { run, type Statement } from '../db/statement.ts'

type Cause = (typeof changes.$inferSelect)['cause']

/**
 * Adds an entry for each selected item that is complete at this point of the batch, and then wakes their
 * shards.
 */
export function announce({ shards }: Context, cause: Cause, which: SQL | undefined): Statement<void> {
  const now = Date.now()
  const witnesses = sql`(select json_group_array(audience) from (
    select audience from ${shares} where item_seq = items.seq union all select 'public' where public_from <= ${now}))`
  const entries =
    run(sql`insert into ${changes} (at, cause, item_seq, item_id, owner_id, service_id, witnesses)
    select ${now}, ${cause}, seq, id, owner_id, service_id, ${cause === 'trash' ? witnesses : null}
    from ${items} not indexed where seq in (select seq from ${items} where ${which}) and state = 'complete'
    returning item_seq as seq`)
  return {
    ...entries,
    read({ results }) {
      for (const { seq } of results) shards.wake(Math.floor(Number(seq) / SHARD_ITEMS))
    },
  }
}
