// Keeps the running totals behind the census and the quotas, which would otherwise have to read every item.

import { type SQL, sql } from 'drizzle-orm'
import { items } from '../../../db/schema/items.ts'
import { totals } from '../../../db/schema/totals.ts'
import { run, type Statement } from '../../../db/statement.ts'

/** Adds items to the totals, or subtracts them, in the state that they have at this point of the batch. */
export const tally = (sign: 1 | -1, seqs: SQL): Statement<void> =>
  run(sql`insert into ${totals} (scope, id, items, bytes, trashed_items, trashed_bytes)
    select scope, iif(scope = 'user', owner_id, coalesce(service_id, '')),
      ${sign} * (state = 'complete'), ${sign} * (state = 'complete') * size,
      ${sign} * (state = 'trashed'), ${sign} * (state = 'trashed') * size
    from ${items} not indexed cross join (select 'user' as scope union all select 'service')
    where seq in ${seqs} and +state <> 'pending'
    on conflict do update set items = items + excluded.items, bytes = bytes + excluded.bytes,
      trashed_items = trashed_items + excluded.trashed_items,
      trashed_bytes = trashed_bytes + excluded.trashed_bytes`)
