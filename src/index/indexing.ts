// The statements that write the search index. Each goes into the same batch as the change to the item or
// document, so the index is never out of date.

import { eq, type SQL, sql } from 'drizzle-orm'
import { sha256Of } from '../bytes.ts'
import { items } from '../db/schema/items.ts'
import { postings, shapes } from '../db/schema/search.ts'
import { orm, run, type Statement } from '../db/statement.ts'
import { READERS_VERSION } from '../formats/read-document.ts'
import { fanoutOf } from '../query/postings/fanout.ts'
import { RECORD } from '../query/postings/paths.ts'
import { type Indexed, POSTINGS_VERSION, type Posting } from '../query/postings/postings.ts'
import { type RecordFacts, recordPostings } from '../query/postings/record-fields.ts'
import { shapeOf } from '../query/postings/shape.ts'

/** The sum grows whenever either version changes, because neither is ever lowered. */
export const INDEX_VERSION = READERS_VERSION + POSTINGS_VERSION

// A D1 parameter holds 2 MB, and a character takes up to three bytes. One row may add 200,000 characters.
const MAX_PARAMETER_CHARS = 400_000

/** Looks up an item's `seq` in SQL, so that the batch which inserts an item can also index it. */
export const seqOf = (itemId: string): SQL => sql`(select seq from ${items} where id = ${itemId})`

export const indexRecord = (item: RecordFacts): Statement<void>[] => insert(item.id, recordPostings(item))

export const unindexRecord = (itemId: string): Statement<void> =>
  run(sql`delete from ${postings} where item_seq = ${seqOf(itemId)} and parents = ${RECORD}`)

/** All that is stored for searching one document. */
export interface DocumentIndex {
  readonly postings: readonly Posting[]
  readonly shape: string
  readonly shapeId: string
  readonly fanout: number
}

export function documentIndex(indexed: Indexed): DocumentIndex {
  const shape = shapeOf(indexed.fields)
  const { crowds, fanout } = fanoutOf(indexed.postings)
  return { postings: [...indexed.postings, ...crowds], shape, shapeId: sha256Of(shape).slice(0, 32), fanout }
}

/** Statements that write rows for an item, and the columns of the item's own row that change with them. */
export interface ItemEdit {
  readonly fields: Partial<Pick<typeof items.$inferSelect, 'revision' | 'shapeId' | 'fanout'>>
  readonly statements: readonly Statement<void>[]
}

/** Applies an edit to an existing item. A new item takes `fields` into its insert instead. */
export const applied = (itemId: string, { fields, statements }: ItemEdit): Statement<void>[] => [
  ...statements,
  run(orm.update(items).set(fields).where(eq(items.id, itemId))),
]

export function indexDocument(itemId: string, indexed: Indexed): ItemEdit {
  const { shape, shapeId, fanout, postings: rows } = documentIndex(indexed)
  const shaping = sql`insert or ignore into ${shapes} (id, chars, entries) values (${shapeId}, ${shape.length}, ${shape})`
  return { fields: { shapeId, fanout }, statements: [...insert(itemId, rows), run(shaping)] }
}

export const unindexDocument = (itemId: string): Statement<void>[] => [
  run(sql`delete from ${postings} where item_seq = ${seqOf(itemId)} and parents <> ${RECORD}`),
  dropShapes(seqOf(itemId)),
]

/**
 * Deletes the shapes of items that are about to lose their document, unless another item shares the shape.
 */
export const dropShapes = (seqs: SQL): Statement<void> =>
  run(sql`delete from ${shapes} where id in (select shape_id from ${items} where seq in ${seqs})
    and not exists (select 1 from ${items} where shape_id = shapes.id and seq not in ${seqs})`)

/** Packs the postings into JSON arrays, each short enough to be one SQL parameter. */
export function inParameters(all: readonly Posting[]): string[] {
  const chunks: string[][] = []
  let chars = Number.POSITIVE_INFINITY
  for (const { name, value, parents, ordinal, folded, shown } of all) {
    const row = JSON.stringify([name, value, parents, ordinal, folded, shown])
    if (chars + row.length > MAX_PARAMETER_CHARS) {
      chunks.push([])
      chars = 0
    }
    chunks.at(-1)?.push(row)
    chars += row.length
  }
  return chunks.map((rows) => `[${rows.join()}]`)
}

function insert(itemId: string, all: readonly Posting[]): Statement<void>[] {
  return inParameters(all).map((rows) =>
    run(sql`insert into ${postings} (item_seq, name, value, parents, ordinal, folded, shown)
      select ${seqOf(itemId)}, value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5
      from json_each(${rows})`),
  )
}

/** Below every real version, so that `reindex` indexes the item. */
export const NOT_INDEXED = 0
