import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { TermKey } from '../../query/terms.ts'
import type { Description } from '../description.ts'

/** Items are indexed in blocks of 2^10, so that a search can read the newest block and stop. */
export const BLOCK_BITS = 10

/**
 * The search index, all derived from items and their current metadata. Its migration adds WITHOUT ROWID,
 * which drizzle cannot declare, and which saves a third copy of every row.
 */
export const postings = sqliteTable(
  'postings',
  {
    itemSeq: integer().notNull(),
    name: text().notNull(),
    value: text().notNull(),
    parents: text().notNull(),
    ordinal: integer().notNull(),
    folded: text(),
    shown: text(),
  },
  (table) => [
    primaryKey({ columns: [table.itemSeq, table.name, table.value, table.parents, table.ordinal] }),
    index('postings_by_value').on(table.name, sql.raw(`item_seq >> ${BLOCK_BITS}`), table.value),
  ],
)

export const aboutPostings: Description = {
  table: postings,
  backup: 'the search index, which is rebuilt',
  references: [{ to: 'item', column: postings.itemSeq, onDelete: 'delete' }],
  rules: 'they are compared with their source, which says more',
  withoutRowid: true,
  deletedRows: 10_000,
}

/** Each distinct list of keys found in items' current metadata. `id` is the list's hash. */
export const shapes = sqliteTable('shapes', {
  id: text().primaryKey(),
  chars: integer().notNull(),
  entries: text().notNull(),
})

export const aboutShapes: Description = {
  table: shapes,
  backup: 'the search index, which is rebuilt',
}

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
