import { sql } from 'drizzle-orm'
import { sha256Of } from '../../../bytes.ts'
import { items, revisions } from '../../../db/schema/items.ts'
import { selectRaw } from '../../../db/statement.ts'
import type { Finding, Stage } from './finding.ts'

// A row holds up to 22 kB of base64.
const SLICE_ROWS = 250

interface Row {
  readonly place: number
  readonly seq: number
  readonly item: string
  readonly number: number
  readonly size: number
  readonly sha256: string
  readonly base64: string | null
}

/**
 * Checks the hashes of the documents that release 0.1.0 left in D1. Even a check that is not deep does this,
 * because hashing them costs less than reading them.
 */
export const checkDocuments: Stage<number> = async ({ db }, after = 0) => {
  const rows = await db.read(
    selectRaw<Row>(sql`select r.rowid as place, seq, id as item, number, r.size, r.sha256, cast(base64 as text) as base64
      from ${revisions} r cross join ${items} on seq = item_seq
      where r.rowid > ${after} order by r.rowid limit ${SLICE_ROWS}`),
  )
  const findings = rows.filter(isAltered).map(
    ({ seq, item, number }): Finding => ({
      kind: 'document_altered',
      subject: `revisions/${seq}/${number}`,
      item,
      detail: `Revision ${number} of the metadata does not have its recorded size and SHA-256.`,
    }),
  )
  return { findings, next: rows[SLICE_ROWS - 1]?.place }
}

function isAltered({ base64, size, sha256 }: Row): boolean {
  if (base64 === null) return false
  const bytes = Buffer.from(base64, 'base64')
  return bytes.length !== size || sha256Of(bytes) !== sha256
}
