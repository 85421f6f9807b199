// Carries metadata documents between R2 and the rows of a backup, in both directions.

import { type SQL, sql } from 'drizzle-orm'
import { sha256Of } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import { items, revisions } from '../../../db/schema/items.ts'
import { run, type Statement, selectRaw, sqlList } from '../../../db/statement.ts'
import { invalid } from '../../../problem.ts'
import type { RowOf } from '../../../shared/backup-format.ts'
import { intactBytes } from '../../../storage/documents.ts'
import { announce } from '../../announce.ts'
import { keepDocumentsInUse, stage, withAllStaged } from '../../items/bytes/staging.ts'
import { tallyWeights } from '../../items/usage/allowance.ts'
import { insertPart } from './rows.ts'

type Revision = RowOf<'revisions'>

// A document up to this size, which is most of them, travels in its row. A larger one is a file of its own in
// the backup, and costs a request.
const MAX_IN_ROW_BYTES = 16 * 1024

/**
 * Puts a small document into its row. A lost or altered one is left out, so the command asks for it as a file
 * and then reports it.
 */
export async function withDocument(ctx: Context, row: Revision, objectKey: string | null): Promise<Revision> {
  if (objectKey === null || row.size > MAX_IN_ROW_BYTES) return row
  const bytes = await intactBytes(ctx.bucket, { ...row, objectKey })
  return { ...row, base64: bytes ? Buffer.from(bytes).toString('base64') : null }
}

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
  const staged = fresh.map((row) => ({ row, bytes: requireIntactBytes(row), ...stage('metadata') }))
  const placeOf = (row: Revision): object => ({
    objectKey: staged.find((document) => document.row === row)?.key,
    base64: null,
  })

  async function write(): Promise<unknown> {
    await Promise.all(staged.map(({ key, bytes }) => ctx.bucket.put(key, bytes)))
    const seqs = sqlList(fresh.map(({ item_seq }) => item_seq))
    return commit([
      // Subtract the items from the totals and add them back, since a simultaneous retry may have inserted
      // some of these rows already.
      tallyWeights(-1, seqs),
      ...insertPart('revisions', fresh, placeOf),
      tallyWeights(1, seqs),
      keepDocumentsInUse(staged),
      run(sql`update ${items} set revision = (select max(number) from ${revisions} where item_seq = seq)
        where seq in ${seqs}`),
      announce(ctx, 'index', sql`seq in ${seqs}`),
    ])
  }
  await (staged.length > 0 ? withAllStaged(ctx, staged, [], write) : write())
}
