// Moves the documents that release 0.1.0 stored in D1 to R2, as a step of the sweep.

import { and, getTableColumns, isNull, type SQL, sql } from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import type { Context } from '../../../context.ts'
import { revisions } from '../../../db/schema/items.ts'
import { all, orm, run, type Statement } from '../../../db/statement.ts'
import { intactBytes } from '../../../storage/documents.ts'
import { keepDocumentsInUse, type Staged, stage, withAllStaged } from '../bytes/staging.ts'
import type { Revision } from './revisions.ts'

// A row holds up to 22 kB. A slice makes three calls to D1, and one to R2 for each row.
const SLICE_ROWS = 50

interface Move extends Staged {
  readonly row: Revision
  readonly bytes: Uint8Array
}

/**
 * Returns a function that moves one slice at each call. It goes on after the last row that it has read, so an
 * altered document, which stays in D1 for the check to report, does not hold up the others.
 */
export function documentMover(): (ctx: Context) => Promise<{ more: boolean }> {
  let last: Revision | undefined
  return async (ctx) => {
    const rows = await ctx.db.read(unmovedAfter(last))
    last = rows.at(-1)
    const moves: Move[] = []
    for (const row of rows) {
      const bytes = await intactBytes(ctx.bucket, row)
      if (bytes) moves.push({ row, bytes, ...stage('metadata') })
    }
    if (moves.length > 0) await withAllStaged(ctx, moves, [], () => move(ctx, moves))
    return { more: rows.length === SLICE_ROWS }
  }
}

function unmovedAfter(last: Revision | undefined): Statement<Revision[]> {
  const { itemSeq, number, objectKey } = revisions
  const isLater = last && sql`(${itemSeq}, ${number}) > (${last.itemSeq}, ${last.number})`
  const query = orm
    .select()
    .from(revisions)
    .where(and(isNull(objectKey), isLater))
  return all(query.orderBy(itemSeq, number).limit(SLICE_ROWS))
}

/** R2 checks each copy against the row's hash, so no row gives up its bytes for a bad copy. */
async function move({ bucket, db }: Context, moves: readonly Move[]): Promise<void> {
  await Promise.all(moves.map(({ key, bytes, row }) => bucket.put(key, bytes, { sha256: row.sha256 })))
  await db.commitRepeatable(referToObjects(moves), keepDocumentsInUse(moves))
}

/**
 * Passes over a row that was moved or deleted meanwhile. Each row is replaced and not updated, because SQLite
 * gives back the room of a deleted row, but leaves a page almost empty if its rows only shrink.
 */
function referToObjects(moves: readonly Move[]): Statement<void> {
  const places = JSON.stringify(moves.map(({ row, key }) => [row.itemSeq, row.number, key]))
  const { objectKey: _key, base64: _content, ...others } = getTableColumns(revisions)
  const kept: SQL = sql.raw(Object.keys(others).map(toSnakeCase).join(', '))
  return run(sql`insert or replace into ${revisions} (object_key, ${kept})
    select value ->> 2, ${kept} from json_each(${places}) cross join ${revisions}
    where item_seq = value ->> 0 and number = value ->> 1 and object_key is null`)
}
