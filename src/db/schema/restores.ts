import { type SQL, sql } from 'drizzle-orm'
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { UserId } from '../../ids.ts'
import type { Description } from '../description.ts'

/** The restore that fills, or has filled, this facility. There is one at most. */
export const restores = sqliteTable('restores', {
  /** The SHA-256 of the backup's manifest. */
  backupId: text().primaryKey(),
  adminId: text().$type<UserId>().notNull(),
  /**
   * Whether the backup has the restoring admin's id as a user who is not an active admin. The account stays
   * an active admin all the same.
   */
  overruled: integer({ mode: 'boolean' }).notNull().default(false),
  startedAt: integer().notNull(),
  finishedAt: integer(),
})

export type Restore = typeof restores.$inferSelect

export const restoreIsOpen = (): SQL => sql`exists (select 1 from ${restores} where finished_at is null)`

export const aboutRestores: Description = {
  table: restores,
  backup: 'about this facility, not its contents',
  references: [{ to: 'user', column: restores.adminId, onDelete: 'ignore' }],
}
