// Finds out which steps of setting up a new facility are done, so that the console can suggest the next.

import { sql } from 'drizzle-orm'
import { users } from '../../db/schema/accounts.ts'
import { grants, instruments } from '../../db/schema/instruments.ts'
import { items } from '../../db/schema/items.ts'
import { mapped, type Statement, selectRaw } from '../../db/statement.ts'

/** How far a new facility has come. Each flag is 0 or 1. */
export interface SetupProgress extends Record<'hasColleague' | 'hasAccess' | 'hasKey' | 'hasData', number> {
  readonly firstInstrument: string | null
}

export const findProgress = (): Statement<SetupProgress | undefined> =>
  mapped(
    selectRaw<SetupProgress>(sql`select (select id from ${instruments} where deleted_at is null limit 1) as firstInstrument,
      (select count(*) from (select 1 from ${users} where deleted_at is null limit 2)) > 1 as hasColleague,
      exists (select 1 from ${grants}) or exists (select 1 from ${instruments} where open) as hasAccess,
      exists (select 1 from ${instruments} where exists (select 1 from credentials
        where service_id = services.id and kind = 'service_key' and ends_at > ${Date.now()})) as hasKey,
      exists (select 1 from ${items} where state = 'complete') as hasData`),
    ([row]) => row,
  )
