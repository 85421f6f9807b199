// Writes the change feed, which items/changes.ts reads.

import { type SQL, sql } from 'drizzle-orm'
import type { CAUSES } from '../db/enums.ts'
import { items } from '../db/schema/items.ts'
import { changes, shares } from '../db/schema/sharing.ts'
import { run, type Statement } from '../db/statement.ts'

export type Cause = (typeof CAUSES)[number]

/** Adds an entry for each selected item that is complete at this point of the batch. */
export function announce(cause: Cause, which: SQL | undefined): Statement<void> {
  const now = Date.now()
  const witnesses = sql`(select json_group_array(audience) from (
    select audience from ${shares} where item_seq = items.seq union all select 'public' where public_from <= ${now}))`
  return run(sql`insert into ${changes} (at, cause, item_seq, item_id, owner_id, service_id, witnesses)
    select ${now}, ${cause}, seq, id, owner_id, service_id, ${cause === 'trash' ? witnesses : null}
    from ${items} not indexed where seq in (select seq from ${items} where ${which}) and state = 'complete'`)
}
