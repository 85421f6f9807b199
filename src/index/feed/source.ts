// What the index reads from D1: how far the change feed goes for each shard, its entries, and the items.

import { type SQL, sql } from 'drizzle-orm'
import { items, revisions } from '../../db/schema/items.ts'
import { SHARD_BITS, SHARD_ITEMS } from '../../db/schema/search.ts'
import { changes, shares } from '../../db/schema/sharing.ts'
import { mapped, type Statement, selectRaw, sqlList } from '../../db/statement.ts'
import type { RecordFacts } from '../../query/record-fields.ts'
import type { StoredDocument } from '../../storage/documents.ts'

/** An entry of the change feed. A shard that has had none is at `START`. */
export interface Cursor {
  readonly seq: number
  /** Tells the entry from another with the same number, which it would have after D1 was rolled back. */
  readonly mark: string
}

export const START: Cursor = { seq: 0, mark: '' }

/** A shard, and the last entry of the feed that concerns it. */
export interface Head extends Cursor {
  readonly shard: number
  /** When that entry was made. */
  readonly at: number
}

// Written into the text, or SQLite would not see that the index `changes_by_shard` fits.
const BITS = sql.raw(String(SHARD_BITS))
const MARK = sql`c.at || ' ' || c.cause || ' ' || c.item_id`

const lastEntryOf = (shard: SQL | number): SQL =>
  sql`(select max(seq) from ${changes} where item_seq >> ${BITS} = ${shard})`

/** Each shard that has items, newest first. It takes two seeks for each. */
export const FIND_HEADS: Statement<Head[]> = selectRaw(sql`
  with recursive shards (shard) as (
    select (select max(seq) from ${items}) >> ${BITS}
    union all select (select max(seq) from ${items} where seq < shard << ${BITS}) >> ${BITS}
      from shards where shard is not null)
  select shard, coalesce(c.seq, 0) as seq, coalesce(${MARK}, '') as mark, coalesce(c.at, 0) as at
  from shards left join ${changes} c on c.seq = ${lastEntryOf(sql`shard`)} where shard is not null`)

/** The shard's last entry, or the entry with the number `seq`. `START` if there is none. */
export const findEntry = (shard: number, seq: SQL | number = lastEntryOf(shard)): Statement<Cursor> =>
  mapped(
    selectRaw<Cursor>(sql`select seq, ${MARK} as mark from ${changes} c where seq = ${seq}`),
    ([entry]) => entry ?? START,
  )

const following = (shard: number, after: Cursor, limit: number): SQL =>
  sql`from ${changes} c where item_seq >> ${BITS} = ${shard} and c.seq > ${after.seq} order by c.seq limit ${limit}`

export const findEntries = (
  shard: number,
  after: Cursor,
  limit: number,
): Statement<(Cursor & { itemSeq: number; at: number })[]> =>
  selectRaw(sql`select seq, ${MARK} as mark, item_seq as "itemSeq", at ${following(shard, after, limit)}`)

/** A complete item, with all that the index is made from. The other items are not in the index. */
export interface Source extends RecordFacts {
  readonly seq: number
  readonly objectKey: string | null
  readonly publicFrom: number | null
  readonly audiences: readonly string[]
  readonly document: SourceDocument | null
}

export interface SourceDocument extends Omit<StoredDocument, 'base64'> {
  readonly number: number
  readonly contentType: string
  readonly declared: boolean
}

function findSources(which: SQL, limit: number): Statement<Source[]> {
  const found = selectRaw<
    Omit<Source, 'audiences' | 'document'> & { audiences: string; document: string | null }
  >(sql`
    select seq, id, name, owner_id as "ownerId", service_id as "serviceId", content_type as "contentType", size,
      sha256, object_key as "objectKey", created_at as "createdAt", public_from as "publicFrom",
      (select json_group_array(audience) from ${shares} where item_seq = i.seq) as audiences,
      (select json_object('number', number, 'size', r.size, 'sha256', r.sha256, 'objectKey', r.object_key,
          'contentType', r.content_type, 'declared', json(iif(declared, 'true', 'false')))
        from ${revisions} r where item_seq = i.seq and number = i.revision) as document
    from ${items} i not indexed where ${which} and state = 'complete' order by seq limit ${limit}`)
  return mapped(found, (rows) =>
    rows.map((row) => ({
      ...row,
      audiences: JSON.parse(row.audiences),
      document: JSON.parse(row.document ?? 'null'),
    })),
  )
}

/** The items that those entries name, as they are now. */
export const findChanged = (shard: number, after: Cursor, limit: number): Statement<Source[]> =>
  findSources(sql`seq in (select item_seq ${following(shard, after, limit)})`, limit)

/** The shard's next items, from the number `from` on. */
export const findInOrder = (shard: number, from: number, limit: number): Statement<Source[]> =>
  findSources(sql`seq >= ${from} and seq < ${(shard + 1) * SHARD_ITEMS}`, limit)

export const findNumbered = (seqs: readonly number[]): Statement<Source[]> =>
  findSources(sql`seq in ${sqlList(seqs)}`, seqs.length)

export const findLastItem = (shard: number): Statement<number> =>
  mapped(
    selectRaw<{ seq: number | null }>(
      sql`select max(seq) as seq from ${items} where seq < ${(shard + 1) * SHARD_ITEMS}`,
    ),
    ([last]) => last?.seq ?? 0,
  )

type Whereabouts = Pick<StoredDocument, 'objectKey' | 'base64'>

/** For documents that were in their rows a moment ago. The sweep may have moved them since. */
export function findWhereabouts(of: readonly Source[]): Statement<Map<number, Whereabouts>> {
  const keys = JSON.stringify(of.map(({ seq, document }) => [seq, document?.number]))
  const found = selectRaw<Whereabouts & { seq: number }>(sql`
    select item_seq as seq, object_key as "objectKey", base64 from ${revisions}
    where (item_seq, number) in (select value ->> 0, value ->> 1 from json_each(${keys}))`)
  return mapped(found, (rows) => new Map(rows.map((row) => [row.seq, row])))
}
