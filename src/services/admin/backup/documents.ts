// Restores the revisions of metadata documents from a backup: small ones into D1, and large ones into R2.

import { type SQL, sql } from 'drizzle-orm'
import { sha256Of } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import { items, looseObjects, revisions } from '../../../db/schema/items.ts'
import { run, type Statement, selectRaw, sqlList } from '../../../db/statement.ts'
import { NOT_INDEXED } from '../../../index/indexing.ts'
import { invalid } from '../../../problem.ts'
import type { RowOf } from '../../../shared/backup-format.ts'
import { stage, withAllStaged } from '../../items/bytes/staging.ts'
import { isSmall } from '../../items/metadata/revisions.ts'
import { tallyWeights } from '../../items/usage/allowance.ts'
import { insertPart } from './rows.ts'

type Revision = RowOf<'revisions'>

function requireIntactBytes({ base64, sha256, size, item_seq, number }: Revision): Uint8Array {
  const bytes = Buffer.from(base64 ?? '', 'base64')
  if (bytes.length === size && sha256Of(bytes) === sha256) return bytes
  const detail = `Revision ${number} of item number ${item_seq} lacks the bytes that its hash is of.`
  throw invalid({ pointer: '/items', detail })
}

const isRestored = (itemSeq: SQL, number: SQL): SQL =>
  sql`exists (select 1 from ${revisions} where item_seq = ${itemSeq} and number = ${number})`

/** Stores the documents that have not been restored yet, and checks each against its hash. */
export async function restoreRevisions(
  ctx: Context,
  rows: Revision[],
  commit: (statements: Statement<unknown>[]) => Promise<unknown>,
): Promise<void> {
  const places = JSON.stringify(rows.map(({ item_seq, number }) => [item_seq, number]))
  const here = await ctx.db.read(
    selectRaw<{ key: number }>(
      sql`select key from json_each(${places}) where ${isRestored(sql`value ->> 0`, sql`value ->> 1`)}`,
    ),
  )
  const fresh = rows.filter((_, at) => !here.some(({ key }) => key === at))
  const large = fresh
    .map((row) => ({ row, bytes: requireIntactBytes(row) }))
    .filter((document) => !isSmall(document))
    .map((document) => ({ ...document, ...stage('metadata') }))

  function placeOf(row: Revision): object {
    const staged = large.find((document) => document.row === row)
    return staged ? { objectKey: staged.key, base64: null } : { objectKey: null }
  }
  async function write(): Promise<unknown> {
    await Promise.all(large.map(({ key, bytes }) => ctx.bucket.put(key, bytes)))
    const seqs = sqlList(fresh.map(({ item_seq }) => item_seq))
    return commit([
      // Subtract the items from the totals and add them back, since a simultaneous retry may have inserted
      // some of these rows already.
      tallyWeights(-1, seqs),
      ...insertPart('revisions', fresh, placeOf),
      tallyWeights(1, seqs),
      // If a simultaneous retry inserted the row first, our object stays loose and the sweep deletes it.
      run(sql`delete from ${looseObjects} where key in (select object_key from ${revisions}
        where item_seq in ${sqlList(large.map(({ row }) => row.item_seq))})`),
      run(sql`update ${items} set index_version = ${NOT_INDEXED},
        revision = (select max(number) from ${revisions} where item_seq = seq)
        where seq in ${seqs}`),
    ])
  }
  await (large.length > 0 ? withAllStaged(ctx, large, [], write) : write())
}
