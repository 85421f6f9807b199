// Running counts, each updated in the batch that changes what it counts. The instrument id '' stands for
// items that came from no instrument.

import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { dayNumberAt } from '../../shared/time-zone.ts'
import type { Description } from '../description.ts'

/**
 * What each user holds, and what came from each instrument. The trash is counted apart, but a quota includes
 * it.
 */
export const totals = sqliteTable(
  'totals',
  {
    scope: text({ enum: ['user', 'service'] }).notNull(),
    id: text().notNull(),
    items: integer().notNull(),
    bytes: integer().notNull(),
    trashedItems: integer().notNull(),
    trashedBytes: integer().notNull(),
    /**
     * What counts against a user's allowance for metadata, with pending and trashed items. 0 for an
     * instrument.
     */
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

/** Daily use is kept and shown for this many days. */
export const RECENT_DAYS = 30

/** An instrument's use on one day at the facility, whatever has become of the items since. */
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
  expiry: { daily_use: (now, { TIME_ZONE }) => sql`day <= ${dayNumberAt(now, TIME_ZONE) - RECENT_DAYS}` },
}
