// Reads the metadata documents of an export. Each is read by its revision number, so an edit during the
// download does not change the export.

import { getTableColumns, type SQL, sql } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import type { Item } from '../../../db/schema/items.ts'
import { revisions } from '../../../db/schema/items.ts'
import { all, mapped, orm, type Statement } from '../../../db/statement.ts'
import { bytesOf } from '../../items/metadata/documents.ts'
import type { RevisionFacts } from '../../items/metadata/revisions.ts'

// This many documents take at most about 2 MB when they are stored in D1.
const DOCUMENTS_PER_READ = 100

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
    const wanted = isOneOf(some.map(({ revision }) => [revision.itemSeq, revision.number]))
    const rows = await ctx.db.read(all(orm.select().from(revisions).where(wanted)))
    for (const file of some) {
      const row = rows.find(({ itemSeq }) => itemSeq === file.revision.itemSeq)
      if (!row) throw new Error('An item was deleted while it was being exported.')
      yield [file, await bytesOf(ctx, row)]
    }
  }
}
