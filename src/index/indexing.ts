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

// The statements that keep the index true. Each goes into the batch that changes what it is derived from.

/** A sum will do, since neither version is ever lowered. */
export const INDEX_VERSION = READERS_VERSION + POSTINGS_VERSION

// One parameter holds 2 MB, and a character takes up to three bytes. A row may add 200,000 characters.
const MAX_PARAMETER_CHARS = 400_000

/** By id, so that the batch which inserts an item can also index it. */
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

/** Rows to write, and the fields of the item's own row that go with them. */
export interface ItemEdit {
  readonly fields: Partial<Pick<typeof items.$inferSelect, 'revision' | 'shapeId' | 'fanout'>>
  readonly statements: readonly Statement<void>[]
}

/** For an item that has its row already. A new one takes the fields into its insert. */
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

/** For items that are about to lose their document. A shape that another item has stays. */
export const dropShapes = (seqs: SQL): Statement<void> =>
  run(sql`delete from ${shapes} where id in (select shape_id from ${items} where seq in ${seqs})
    and not exists (select 1 from ${items} where shape_id = shapes.id and seq not in ${seqs})`)

/** As JSON arrays of rows, each short enough to bind. */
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
