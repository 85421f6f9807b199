import { sqliteTable, text } from 'drizzle-orm/sqlite-core'

/**
 * The facility's identity: one row with a random id, which its first backup makes. No backup restores it, so a
 * restored copy is never taken for the original.
 */
export const facility = sqliteTable('facility', { id: text().primaryKey() })
