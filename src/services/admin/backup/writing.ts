// Writes the pages of a backup into the database during a restore.

import { sql } from 'drizzle-orm'
import { auditEntry } from '../../../auth/audit.ts'
import type { SessionCaller } from '../../../auth/caller.ts'
import type { Context } from '../../../context.ts'
import { users } from '../../../db/schema/accounts.ts'
import type { Item } from '../../../db/schema/items.ts'
import { items } from '../../../db/schema/items.ts'
import type { Restore } from '../../../db/schema/restores.ts'
import { restores } from '../../../db/schema/restores.ts'
import { must, orm, run, type Statement, sqlList } from '../../../db/statement.ts'
import { conflict, type Problem } from '../../../problem.ts'
import type { Part, RowOf } from '../../../shared/backup-format.ts'
import { announce } from '../../announce.ts'
import { createItems } from '../../items/items.ts'
import { restoreRevisions } from './documents.ts'
import { findRestore, hasAllBytes, noOpenRestore, whileOpen } from './restoring.ts'
import { attached, inColumns, insertPart } from './rows.ts'

type Writers = { [P in Part]?: (rows: RowOf<P>[], restore: Restore, ctx: Context) => Statement<unknown>[] }

/**
 * The restoring admin's id may belong to someone in the backup who was not an active admin. That person's
 * credentials are left out, because they would now open an admin's account.
 */
const withoutOverruled = <Of extends { user: string | null }>(rows: Of[], restore: Restore): Of[] =>
  rows.filter((row) => !(restore.overruled && row.user === restore.adminId))

/** The parts that need more than a plain insert of their rows. */
const WRITERS: Writers = {
  users(rows, { adminId }) {
    const own = rows.find(({ id }) => id === adminId)
    const overruled = own && (!own.admin || own.disabled || own.deleted_at !== null)
    // The restoring user stays an active admin, or they could not finish the restore.
    const merge = `on conflict do update set name = excluded.name, email = excluded.email,
      quota_bytes = excluded.quota_bytes, version = excluded.version, created_at = excluded.created_at`
    return [
      ...insertPart('users', rows, undefined, merge),
      ...(overruled ? [run(orm.update(restores).set({ overruled }))] : []),
    ]
  },
  items(rows) {
    if (rows.length === 0) return []
    const keys = sqlList(rows.flatMap(({ idempotency_key }) => idempotency_key ?? []))
    const ids = sqlList(rows.map(({ id }) => id))
    const awaited = { state: 'pending', revision: 0, indexVersion: 0 } as const
    return [
      // An idempotency key is free again once its item is purged, so a backup may show the same key on two
      // items. The later item keeps the key.
      run(sql`update ${items} set idempotency_key = null
        where idempotency_key in ${keys} and seq < ${Math.min(...rows.map(({ seq }) => seq))}`),
      ...createItems(inColumns<'items', Item>('items', rows).map((row) => ({ ...row, ...awaited }))),
      must(sql`(select count(*) from ${items} where id in ${ids}) = ${rows.length}`, usedMeanwhile),
    ]
  },
  shares: (rows, _restore, ctx) => [
    ...insertPart('shares', rows, () => ({ listed: true })),
    announce(ctx, 'index', sql`seq in ${sqlList(rows.map(({ item_seq }) => item_seq))}`),
  ],
  // Credentials are restored only when every item has its bytes. Until then no other user or instrument can
  // sign in and be told that we hold a file which is still missing.
  passwords: (rows, restore) => [
    hasAllBytes(),
    run(sql`update ${users} set password_hash = given.value ->> 'hash'
      from json_each(${JSON.stringify(withoutOverruled(rows, restore))}) given
      where users.id = given.value ->> 'user'`),
  ],
  identities: (rows, restore) => [
    hasAllBytes(),
    ...insertPart('identities', withoutOverruled(rows, restore)),
  ],
  keys: (rows, restore) => [hasAllBytes(), ...insertPart('keys', withoutOverruled(rows, restore))],
}

const usedMeanwhile = (): Problem =>
  conflict('not_empty', 'This facility has been used since the restore began. Restore into a new one.')

/** Restores one page of a backup; sending it again changes nothing. Returns how many rows were accepted. */
export async function restorePart<P extends Part>(
  ctx: Context,
  caller: SessionCaller,
  part: P,
  sent: RowOf<P>[],
): Promise<number> {
  const restore = await ctx.db.read(findRestore())
  if (restore?.finishedAt !== null) throw noOpenRestore()
  const rows = await attached(ctx, part, sent)
  if (part === 'items' && rows.length < sent.length) {
    throw conflict('owner_missing', 'Restore the users and the services before their items.')
  }
  const entry = auditEntry(ctx, caller, 'restore.write', { part, records: rows.length })
  const commit = (statements: Statement<unknown>[]): Promise<unknown> =>
    ctx.db.commit(...whileOpen(caller), ...statements, entry)
  if (part === 'revisions') await restoreRevisions(ctx, rows as RowOf<'revisions'>[], commit)
  else await commit(WRITERS[part]?.(rows, restore, ctx) ?? insertPart(part, rows))
  return rows.length
}
