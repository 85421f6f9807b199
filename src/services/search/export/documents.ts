// Reads the metadata documents of an export. Each is read by its revision number, so an edit during the
// download does not change the export.

import { getTableColumns, type SQL, sql } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import type { Item } from '../../../db/schema/items.ts'
import { revisions } from '../../../db/schema/items.ts'
import { all, mapped, orm, type Statement } from '../../../db/statement.ts'
import { bytesOf } from '../../items/metadata/documents.ts'
import type { Revision, RevisionFacts } from '../../items/metadata/revisions.ts'

// This many of the documents that release 0.1.0 left in D1 take at most about 2 MB.
const DOCUMENTS_PER_READ = 100
// Documents of about this much in all are read from R2 side by side. Cloudflare runs six of the calls at a
// time, and queues the others.
const BYTES_AT_ONCE = 1024 * 1024

const isOneOf = (keys: readonly (readonly [itemSeq: number, number: number])[]): SQL =>
  sql`(${revisions.itemSeq}, ${revisions.number}) in
    (select value ->> 0, value ->> 1 from json_each(${JSON.stringify(keys)}))`

/** The revisions that were current when the items were read, without content, keyed by each item's `seq`. */
export function describeDocuments(of: readonly Item[]): Statement<Map<number, RevisionFacts>> {
  const { base64: _content, ...facts } = getTableColumns(revisions)
  const wanted = isOneOf(of.map(({ seq, revision }) => [seq, revision]))
  const found = all(orm.select(facts).from(revisions).where(wanted))
  return mapped(found, (rows) => new Map(rows.map((row) => [row.itemSeq, row])))
}

/** Yields each file with its content, and keeps only a few in memory at a time. */
export async function* readDocuments<File extends { readonly revision: RevisionFacts }>(
  ctx: Context,
  files: readonly File[],
): AsyncGenerator<[File, Uint8Array]> {
  for (let start = 0; start < files.length; start += DOCUMENTS_PER_READ) {
    const some = files.slice(start, start + DOCUMENTS_PER_READ)
    const inD1 = await rowsWithoutObject(ctx, some)
    async function read(file: File): Promise<[File, Uint8Array]> {
      const { revision } = file
      const row = revision.objectKey === null ? inD1.get(revision.itemSeq) : { ...revision, base64: null }
      if (!row) throw new Error('An item was deleted while it was being exported.')
      return [file, await bytesOf(ctx, row)]
    }
    const largest = Math.max(1, ...some.map(({ revision }) => revision.size))
    const atOnce = Math.max(1, Math.floor(BYTES_AT_ONCE / largest))
    while (some.length > 0) yield* await Promise.all(some.splice(0, atOnce).map(read))
  }
}

/** Reads whole rows, because the sweep may have moved a document to R2 since the export began. */
async function rowsWithoutObject(
  { db }: Context,
  files: readonly { readonly revision: RevisionFacts }[],
): Promise<Map<number, Revision>> {
  const wanted = files.map(({ revision }) => revision).filter(({ objectKey }) => objectKey === null)
  if (wanted.length === 0) return new Map()
  const isWanted = isOneOf(wanted.map(({ itemSeq, number }) => [itemSeq, number]))
  const rows = await db.read(all(orm.select().from(revisions).where(isWanted)))
  return new Map(rows.map((row) => [row.itemSeq, row]))
}
