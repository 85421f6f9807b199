import { sql } from 'drizzle-orm'
import { record } from '../../../auth/audit.ts'
import type { SessionCaller } from '../../../auth/caller.ts'
import type { Context } from '../../../context.ts'
import { groups, users } from '../../../db/schema/accounts.ts'
import { services } from '../../../db/schema/instruments.ts'
import { items } from '../../../db/schema/items.ts'
import { restores } from '../../../db/schema/restores.ts'
import { shares } from '../../../db/schema/sharing.ts'
import { listOf, must, orm, run, type Statement } from '../../../db/statement.ts'
import { conflict, type Problem } from '../../../problem.ts'
import type { Part, RecordOf } from '../../../shared/backup-format.ts'
import { tallyWeights } from '../../items/usage/allowance.ts'
import { NOT_INDEXED, restoreRevisions } from './documents.ts'
import type { Restore } from './open-restore.ts'
import { findRestore, hasAllBytes, noOpenRestore, whileOpen } from './restoring.ts'
import { attached, insertRecords, type Reference } from './rows.ts'

type Writers = { [P in Part]?: (records: RecordOf<P>[], restore: Restore) => Statement<unknown>[] }

const user = [users.id, (record: { user: string | null }) => record.user] as const
const service = [services.id, (record: { service: string | null }) => record.service] as const
const item = [items.seq, (record: { item_seq: number }) => record.item_seq] as const

const REFERENCES: { [P in Part]?: Reference<RecordOf<P>>[] } = {
  memberships: [user, [groups.id, ({ group }) => group]],
  grants: [
    service,
    [users.id, ({ kind, grantee }) => (kind === 'user' ? grantee : null)],
    [groups.id, ({ kind, grantee }) => (kind === 'group' ? grantee : null)],
  ],
  preferences: [user],
  items: [service, [users.id, ({ owner }) => owner]],
  shares: [item],
  revisions: [item],
  passwords: [user],
  identities: [user],
  keys: [user, service, [items.id, (key) => key.item]],
}

/** An account that the restore has made an admin's gets none of the credentials of its earlier holder. */
const withoutOverruled = <Of extends { user: string | null }>(records: Of[], restore: Restore): Of[] =>
  records.filter((record) => !(restore.overruled && record.user === restore.adminId))

/** For the parts that need more than their rows. */
const WRITERS: Writers = {
  users(records, { adminId }) {
    const own = records.find(({ id }) => id === adminId)
    const overruled = own && (!own.admin || own.disabled || own.deleted_at !== null)
    // Whoever restores stays an active admin, or could not finish.
    const merge = sql`on conflict do update set name = excluded.name, email = excluded.email,
      quota_bytes = excluded.quota_bytes, version = excluded.version, created_at = excluded.created_at`
    return [
      ...insertRecords('users', records, undefined, merge),
      ...(overruled ? [run(orm.update(restores).set({ overruled }))] : []),
    ]
  },
  items(records) {
    if (records.length === 0) return []
    const keys = listOf(records.flatMap(({ idempotency_key }) => idempotency_key ?? []))
    const ids = listOf(records.map(({ id }) => id))
    const seqs = listOf(records.map(({ seq }) => seq))
    return [
      // Those of a page that is sent again are counted already.
      tallyWeights(-1, seqs),
      // A key is free again once its item is purged, so a backup can have seen it on two. The later one has it.
      run(sql`update ${items} set idempotency_key = null
        where idempotency_key in ${keys} and seq < ${Math.min(...records.map(({ seq }) => seq))}`),
      ...insertRecords('items', records, () => ({
        state: 'pending',
        revision: 0,
        indexVersion: NOT_INDEXED,
      })),
      tallyWeights(1, seqs),
      must(sql`(select count(*) from ${items} where id in ${ids}) = ${records.length}`, usedMeanwhile),
    ]
  },
  shares: (records) => [
    ...insertRecords('shares', records, () => ({ listed: false })),
    run(sql`update ${shares} set listed = (select state = 'complete' from ${items} where seq = item_seq)
      where item_seq in ${listOf(records.map(({ item_seq }) => item_seq))}`),
  ],
  // Until every item is whole, nobody else gets in to be told that we have one.
  passwords: (records, restore) => [
    hasAllBytes(),
    run(sql`update ${users} set password_hash = given.value ->> 'hash'
      from json_each(${JSON.stringify(withoutOverruled(records, restore))}) given
      where users.id = given.value ->> 'user'`),
  ],
  identities: (records, restore) => [
    hasAllBytes(),
    ...insertRecords('identities', withoutOverruled(records, restore)),
  ],
  keys: (records, restore) => [hasAllBytes(), ...insertRecords('keys', withoutOverruled(records, restore))],
}

const usedMeanwhile = (): Problem =>
  conflict('not_empty', 'This facility has been used since the restore began. Restore into a new one.')

/** Enters one page of a backup. Sending it again changes nothing. Returns how many records had a place. */
export async function restorePart<P extends Part>(
  ctx: Context,
  caller: SessionCaller,
  part: P,
  sent: RecordOf<P>[],
): Promise<number> {
  const restore = await ctx.db.read(findRestore())
  if (restore?.finishedAt !== null) throw noOpenRestore()
  const references = REFERENCES[part]
  const records = references ? await attached(ctx, sent, ...references) : sent
  if (part === 'items' && records.length < sent.length) {
    throw conflict('owner_missing', 'Restore the users and the services before their items.')
  }
  const entry = record(ctx, caller, 'restore.write', { part, records: records.length })
  const commit = (statements: Statement<unknown>[]): Promise<unknown> =>
    ctx.db.commit(...whileOpen(caller), ...statements, entry)
  if (part === 'revisions') await restoreRevisions(ctx, records as RecordOf<'revisions'>[], commit)
  else await commit(WRITERS[part]?.(records, restore) ?? insertRecords(part, records))
  return records.length
}
