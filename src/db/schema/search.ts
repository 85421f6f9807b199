import { sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { TermKey } from '../../query/terms/term-key.ts'
import type { Description } from '../description.ts'

/**
 * A shard of the search index holds the items whose numbers differ only in this many last bits. The index
 * `changes_by_shard` is built on it, so changing it takes a migration.
 */
export const SHARD_BITS = 15
export const SHARD_ITEMS = 2 ** SHARD_BITS

/** A facility's changes to the standard vocabulary. */
export const terms = sqliteTable('terms', {
  /** The term in the normalized form in which names are compared. */
  name: text().primaryKey(),
  term: text().notNull(),
  /** Null for a standard term that was deleted. */
  keys: text({ mode: 'json' }).$type<readonly TermKey[]>(),
  version: text().notNull(),
})

export const aboutTerms: Description = {
  table: terms,
  backup: [{ part: 'terms' }],
}
