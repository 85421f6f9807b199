import { integer, primaryKey, sqliteTable } from 'drizzle-orm/sqlite-core'
import type { Description } from '../description.ts'

/**
 * A row for each recent batch that wrote, by which a retry knows that it has. New rows go to one end and
 * old ones leave at the other. Its migration adds WITHOUT ROWID, which drizzle cannot declare.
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
