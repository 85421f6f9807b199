import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { DAY } from '../../time.ts'
import type { Description } from '../description.ts'

// Both are kept up in the batches that change what they count. A service of '' stands for "from none".

/** What each user holds, and what has come from each service. The trash is counted apart, and a quota counts both. */
export const totals = sqliteTable(
  'totals',
  {
    scope: text({ enum: ['user', 'service'] }).notNull(),
    id: text().notNull(),
    items: integer().notNull(),
    bytes: integer().notNull(),
    trashedItems: integer().notNull(),
    trashedBytes: integer().notNull(),
    /** What a user's items count against their allowance, the pending and the trashed too. 0 for a service. */
    metadataBytes: integer().notNull().default(0),
  },
  (table) => [
    primaryKey({ columns: [table.scope, table.id] }),
    index('largest_users').on(table.bytes).where(sql`scope = 'user'`),
  ],
)

export const aboutTotals: Description = {
  table: totals,
  backup: 'added up again as the items are restored',
  rules: [
    [
      `iif(scope = 'user', exists (select 1 from users where users.id = totals.id),
        id = '' or exists (select 1 from services where services.id = totals.id))`,
      'its user or service does not exist',
    ],
  ],
}

/** For this long, use is kept and shown. */
export const RECENT_DAYS = 30

/** An instrument's use on one day in UTC, whatever has become of the items since. */
export const dailyUse = sqliteTable(
  'daily_use',
  {
    /** Days since 1970. */
    day: integer().notNull(),
    serviceId: text().notNull(),
    items: integer().notNull(),
    tickets: integer().notNull(),
  },
  (table) => [primaryKey({ columns: [table.day, table.serviceId] })],
)

export const aboutDailyUse: Description = {
  table: dailyUse,
  backup: [{ part: 'daily_use' }],
  references: [{ to: 'service', column: dailyUse.serviceId, onDelete: 'ignore' }],
  expiry: { daily_use: (now) => sql`day <= ${Math.floor(now / DAY) - RECENT_DAYS}` },
}
