import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'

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

/** A service's use on one day in UTC, whatever has become of the items since. */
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
