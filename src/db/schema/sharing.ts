import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { InstrumentId, UserId } from '../../ids.ts'
import type { Description } from '../description.ts'
import { CAUSES } from '../enums.ts'
import { items } from './items.ts'

/** Its migration adds WITHOUT ROWID, which drizzle cannot declare. */
export const shares = sqliteTable(
  'shares',
  {
    itemSeq: integer()
      .notNull()
      .references(() => items.seq),
    /** As in `user:ada` or `group:class-7`. */
    audience: text().notNull(),
    /**
     * Whether the item is complete and not in the trash. Copied here so that a list can skip the others by
     * index.
     */
    listed: integer({ mode: 'boolean' }).notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.itemSeq, table.audience] }),
    index('shares_by_audience').on(table.audience, table.listed, table.itemSeq),
  ],
)

export const aboutShares: Description = {
  table: shares,
  backup: [{ part: 'shares' }],
  leftOut: { listed: "follows from the item's state" },
  references: [
    { to: 'item', column: shares.itemSeq, onDelete: 'delete' },
    { to: 'user', column: shares.audience, onDelete: 'unshare' },
    { to: 'group', column: shares.audience, onDelete: 'unshare' },
  ],
  rules: [[`audience glob 'user:?*' or audience glob 'group:?*'`, 'audience is no user or group']],
  withoutRowid: true,
  // The rows are tiny, and a slice of 50 items can have 200 each.
  deletedRows: 10_000,
}

/**
 * The change feed. D1 runs one batch at a time, so `seq` is the order of commits. Entries outlive their item.
 */
export const changes = sqliteTable('changes', {
  seq: integer().primaryKey({ autoIncrement: true }),
  at: integer().notNull(),
  cause: text({ enum: CAUSES }).notNull(),
  itemSeq: integer().notNull(),
  itemId: text().notNull(),
  ownerId: text().$type<UserId>().notNull(),
  serviceId: text().$type<InstrumentId>(),
  /** For a deletion: who else could read the item, as a JSON array of audiences and `public`. */
  witnesses: text(),
})

export const aboutChanges: Description = {
  table: changes,
  backup: [{ part: 'changes' }],
  references: [
    { to: 'item', column: changes.itemSeq, onDelete: 'ignore' },
    { to: 'item', column: changes.itemId, onDelete: 'ignore' },
    { to: 'user', column: changes.ownerId, onDelete: 'ignore' },
    { to: 'service', column: changes.serviceId, onDelete: 'ignore' },
  ],
}
