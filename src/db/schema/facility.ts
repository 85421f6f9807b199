import { sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { Description } from '../description.ts'

/**
 * The facility's identity: one row with a random id, which its first backup makes. No backup restores it, so
 * a restored copy is never taken for the original.
 */
export const facility = sqliteTable('facility', { id: text().primaryKey() })

export const aboutFacility: Description = {
  table: facility,
  backup: 'a restored facility is another one, and must not pass for the original',
}
