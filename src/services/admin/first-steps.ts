import { sql } from 'drizzle-orm'
import { users } from '../../db/schema/accounts.ts'
import { grants, services } from '../../db/schema/instruments.ts'
import { items } from '../../db/schema/items.ts'
import { mapped, raw, type Statement } from '../../db/statement.ts'

/** How far a new facility has come. Each flag is 0 or 1. */
export interface Progress extends Record<'hasColleague' | 'hasAccess' | 'hasKey' | 'hasData', number> {
  readonly firstService: string | null
}

export const findProgress = (): Statement<Progress | undefined> =>
  mapped(
    raw<Progress>(sql`select (select id from ${services} where deleted_at is null limit 1) as firstService,
      (select count(*) from (select 1 from ${users} where deleted_at is null limit 2)) > 1 as hasColleague,
      exists (select 1 from ${grants}) or exists (select 1 from ${services} where open) as hasAccess,
      exists (select 1 from ${services} where exists (select 1 from credentials
        where service_id = services.id and kind = 'service_key' and ends_at > ${Date.now()})) as hasKey,
      exists (select 1 from ${items} where state = 'complete') as hasData`),
    ([row]) => row,
  )
