// Writes many items straight into D1's SQLite file, which is far faster than uploading them.

import type { DatabaseSync, SQLInputValue, StatementSync } from 'node:sqlite'
import { getTableColumns, type SQL, sql } from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import type { SQLiteTable } from 'drizzle-orm/sqlite-core'
import { audience } from '../../src/auth/policy/audiences.ts'
import { sha256Of } from '../../src/bytes.ts'
import { items, revisions } from '../../src/db/schema/items.ts'
import { postings } from '../../src/db/schema/search.ts'
import { shares } from '../../src/db/schema/sharing.ts'
import { insertRows, run, type Statement } from '../../src/db/statement.ts'
import type { UserId } from '../../src/ids.ts'
import { applied, INDEX_VERSION, indexRecord } from '../../src/index/indexing.ts'
import { RECORD } from '../../src/query/postings/paths.ts'
import { analyseAtOnce } from '../../src/services/items/metadata/documents.ts'
import { addRevision } from '../../src/services/items/metadata/revisions.ts'
import { documentOf } from './documents.ts'

/** Only this many documents are indexed. Later items copy their rows, which takes a fraction of the time. */
const ORIGINALS = 1969
const FIELDS = 30

export const OWNER = 'owner' as UserId
/** One item in 1,000 is shared with this user. */
export const GUEST = 'guest' as UserId

export const itemId = (seq: number): string => `00000000-0000-4000-8000-${String(seq).padStart(12, '0')}`

/** Fills the catalogue with the statements that an upload commits. The items have no bytes in R2. */
export function seed(db: DatabaseSync, count: number): void {
  const prepared = new Map<string, StatementSync>()
  const execute = (...statements: Statement<unknown>[]): void => {
    for (const { sql: text, params } of statements) {
      const statement = prepared.get(text) ?? db.prepare(text)
      prepared.set(text, statement)
      statement.run(...(params as SQLInputValue[]))
    }
  }
  db.exec('pragma synchronous = off; pragma cache_size = -500000; begin')
  // A plain copy of each document, for the scan that search is compared with.
  db.exec('create table plain_documents (seq integer primary key, json text not null)')

  const records = Array.from({ length: count }, (_, index) => recordOf(index + 1))
  execute(...insertRows(items, records))
  const shared = records.filter(({ seq }) => seq % 1000 === 0)
  const share = { audience: audience('user', GUEST), listed: true }
  execute(
    ...insertRows(
      shares,
      shared.map(({ seq }) => ({ itemSeq: seq, ...share })),
    ),
  )
  for (const record of records) {
    execute(...indexRecord(record), ...(record.seq <= ORIGINALS ? describe(record.seq) : []))
  }
  for (let offset = ORIGINALS; offset < count; offset += ORIGINALS) {
    execute(...copyMetadata(offset, Math.min(ORIGINALS, count - offset)))
  }
  db.exec('commit; pragma wal_checkpoint(truncate)')
}

const recordOf = (seq: number) =>
  ({
    seq,
    id: itemId(seq),
    ownerId: OWNER,
    serviceId: null,
    name: `image-${seq}.tif`,
    state: 'complete',
    contentType: 'image/tiff',
    size: 1_000_000 + seq,
    sha256: sha256Of(String(seq)),
    objectKey: `data/${itemId(seq)}`,
    version: 'seeded',
    createdAt: Date.UTC(2025, 0, 1) + seq * 300_000,
    indexVersion: INDEX_VERSION,
  }) as const satisfies typeof items.$inferInsert

function describe(seq: number): Statement<void>[] {
  const json = JSON.stringify(documentOf(seq))
  const bytes = Buffer.from(json)
  const document = analyseAtOnce(bytes, undefined)
  const { length } = document.indexed.fields
  if (length !== FIELDS) throw new Error(`A document has ${length} fields, not ${FIELDS}.`)
  const author = { userId: OWNER, serviceId: null, sentBlind: false }
  const place = { objectKey: null, base64: bytes.toString('base64'), keep: [] }
  return [
    ...applied(itemId(seq), addRevision(author, itemId(seq), 1, document, place)),
    run(sql`insert into plain_documents values (${seq}, ${json})`),
  ]
}

/** Gives the items after `offset` the metadata of the first `count`. */
function copyMetadata(offset: number, count: number): Statement<void>[] {
  const copy = (table: SQLiteTable, which: SQL): Statement<void> => {
    const names = Object.keys(getTableColumns(table)).map(toSnakeCase)
    const values = names.map((name) => (name === 'item_seq' ? `item_seq + ${offset}` : name))
    return run(sql`insert into ${table} (${sql.raw(names.join())})
      select ${sql.raw(values.join())} from ${table} where item_seq <= ${count} and ${which}`)
  }
  return [
    copy(revisions, sql`true`),
    copy(postings, sql`parents <> ${RECORD}`),
    run(
      sql`insert into plain_documents select seq + ${offset}, json from plain_documents where seq <= ${count}`,
    ),
    run(sql`update ${items} set (revision, shape_id, fanout) =
      (select revision, shape_id, fanout from ${items} original where original.seq = items.seq - ${offset})
      where seq > ${offset} and seq <= ${offset + count}`),
  ]
}
