import { type SQL, sql } from 'drizzle-orm'
import { restores } from '../../../db/schema/restores.ts'

export type Restore = typeof restores.$inferSelect

export const restoreIsOpen = (): SQL => sql`exists (select 1 from ${restores} where finished_at is null)`
