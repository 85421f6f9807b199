import { integer, primaryKey, sqliteTable } from 'drizzle-orm/sqlite-core'
import type { Description } from '../description.ts'

/**
 * A marker for each recent batch that wrote, which tells a retry that the batch has already committed. The
 * key starts with the time, so rows are added at one end of the table and swept from the other. Its migration
 * adds WITHOUT ROWID, which drizzle cannot declare.
 */
export const commits = sqliteTable(
  'commits',
  { at: integer().notNull(), nonce: integer().notNull() },
  (table) => [primaryKey({ columns: [table.at, table.nonce] })],
)

export const aboutCommits: Description = {
  table: commits,
  backup: 'short-lived',
  rules: 'nothing ever reads an old marker',
  withoutRowid: true,
}
