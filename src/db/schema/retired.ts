// The search index of release 0.1.0. Nothing reads or writes these tables now. Dropping gigabytes in one
// statement could outlast D1's limit of 30 seconds, so the sweep empties them in slices instead.

import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { Description } from '../description.ts'

const RETIRED = 'the search index of release 0.1.0, which is no longer used'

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
    index('postings_by_value').on(table.name, sql.raw('item_seq >> 10'), table.value),
  ],
)

export const aboutPostings: Description = {
  table: postings,
  backup: RETIRED,
  references: [{ to: 'item', column: postings.itemSeq, onDelete: 'ignore' }],
  expiry: { postings: () => sql`true` },
  rules: RETIRED,
  withoutRowid: true,
  deletedRows: 10_000,
}

export const shapes = sqliteTable('shapes', {
  id: text().primaryKey(),
  chars: integer().notNull(),
  entries: text().notNull(),
})

export const aboutShapes: Description = {
  table: shapes,
  backup: RETIRED,
  expiry: { shapes: () => sql`true` },
  rules: RETIRED,
  // A row may have a megabyte.
  deletedRows: 100,
}
