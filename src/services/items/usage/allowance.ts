// A quota limits a user's files, which are in R2. Records and revisions take up D1, which all users share, so
// a user with a quota also has an allowance for those. Its use is a running total, updated in the same batch
// as each change.

import { type SQL, sql } from 'drizzle-orm'
import { prepared, preparedCondition } from '../../../db/prepared.ts'
import { users } from '../../../db/schema/accounts.ts'
import { items, revisions } from '../../../db/schema/items.ts'
import { totals } from '../../../db/schema/totals.ts'
import { must, run, type Statement } from '../../../db/statement.ts'
import type { UserId } from '../../../ids.ts'
import { Problem } from '../../../problem.ts'

/** What an item without metadata counts against the allowance: about the size of its rows. */
export const ITEM_BYTES = 1000
/** The allowance is this much more than the quota, so that a small quota still admits ordinary metadata. */
const EXTRA_ALLOWANCE_BYTES = 10_000_000

// Capped, because adding to the largest possible quota would give an inexact number.
export const allowanceFor = (quotaBytes: number | null): number | null =>
  quotaBytes === null ? null : Math.min(quotaBytes + EXTRA_ALLOWANCE_BYTES, Number.MAX_SAFE_INTEGER)

const literal = (value: number): SQL => sql.raw(String(value))

export const metadataOf = (owner: SQL): SQL =>
  sql`(select total(metadata_bytes) from ${totals} where scope = 'user' and totals.id = ${owner})`

const fits = preparedCondition(
  (owner: SQL, bytes: SQL) => sql`not exists (select 1 from ${users} where id = ${owner}
    and quota_bytes + ${literal(EXTRA_ALLOWANCE_BYTES)} < ${metadataOf(owner)} + ${bytes})`,
)

/** Fails the batch unless the owner has room for so many more bytes. */
export function withinAllowance(owner: UserId, bytes: number): Statement<void> {
  const detail = `This would take ${owner} over their allowance for metadata, which counts every revision, 1 kB for each item, and the trash. Delete items for good, or ask an admin for a larger quota.`
  return must(fits(owner, bytes), () => new Problem(413, 'quota_exceeded', detail))
}

/** `rows` selects an owner's id and the bytes to add to their total. */
export const tallyMetadata = (rows: SQL): Statement<void> =>
  run(sql`insert into ${totals} (id, metadata_bytes, scope, items, bytes, trashed_items, trashed_bytes)
    select *, 'user', 0, 0, 0, 0 from (${rows}) where true
    on conflict do update set metadata_bytes = metadata_bytes + excluded.metadata_bytes`)

const addMetadata = prepared((owner: SQL, bytes: SQL) => tallyMetadata(sql`select ${owner}, ${bytes}`))

/** Charges a new document to its owner. `checkedBytes` is the size to test against the allowance. */
export const chargeMetadata = (owner: UserId, bytes: number, checkedBytes = bytes): Statement<void>[] => [
  withinAllowance(owner, checkedBytes),
  addMetadata(owner, bytes),
]

/** What the current row of `items` counts against the allowance, including its documents. */
export const WEIGHT = sql`(${literal(ITEM_BYTES)} + (select coalesce(sum(r.size), 0) from ${revisions} r where r.item_seq = seq))`

/** Adds the items' weights to their owners' totals, or subtracts them, as of this point in the batch. */
export const tallyWeights = (sign: 1 | -1, seqs: SQL): Statement<void> =>
  tallyMetadata(sql`select owner_id, ${sign} * ${WEIGHT} from ${items} not indexed where seq in ${seqs}`)
