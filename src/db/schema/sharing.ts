import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { InstrumentId, UserId } from '../../ids.ts'
import type { Description } from '../description.ts'
import { CAUSES } from '../enums.ts'
import { items } from './items.ts'
import { SHARD_BITS } from './search.ts'

/** Its migration adds WITHOUT ROWID, which drizzle cannot declare. */
export const shares = sqliteTable(
  'shares',
  {
    itemSeq: integer()
      .notNull()
      .references(() => items.seq),
    /** As in `user:ada` or `group:class-7`. */
    audience: text().notNull(),
    /** Only release 0.1.0 read this. */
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
  leftOut: { listed: 'no longer used' },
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
 * The change feed, which clients and the shards of the search index follow. D1 runs one batch at a time, so
 * `seq` is the order of commits. Entries outlive their item.
 */
export const changes = sqliteTable(
  'changes',
  {
    seq: integer().primaryKey({ autoIncrement: true }),
    at: integer().notNull(),
    /**
     * Entries with the cause `index` are only for the shards. A restore writes them, since it changes no
     * item.
     */
    cause: text({ enum: [...CAUSES, 'index'] }).notNull(),
    itemSeq: integer().notNull(),
    itemId: text().notNull(),
    ownerId: text().$type<UserId>().notNull(),
    serviceId: text().$type<InstrumentId>(),
    /** For a deletion: who else could read the item, as a JSON array of audiences and `public`. */
    witnesses: text(),
  },
  () => [index('changes_by_shard').on(sql.raw(`item_seq >> ${SHARD_BITS}`))],
)

export const aboutChanges: Description = {
  table: changes,
  backup: [{ part: 'changes', lasting: () => sql`cause <> 'index'` }],
  references: [
    { to: 'item', column: changes.itemSeq, onDelete: 'ignore' },
    { to: 'item', column: changes.itemId, onDelete: 'ignore' },
    { to: 'user', column: changes.ownerId, onDelete: 'ignore' },
    { to: 'service', column: changes.serviceId, onDelete: 'ignore' },
  ],
}
