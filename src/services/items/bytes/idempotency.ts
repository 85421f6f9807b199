// Makes uploads safe to retry. An Idempotency-Key is stored on its item for as long as the item exists, so a
// retry may come at any time.

import { and, eq, lte, sql } from 'drizzle-orm'
import { instrumentOf, type KnownCaller, userOf } from '../../../auth/caller.ts'
import { sha256Of } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import type { Item } from '../../../db/schema/items.ts'
import { items } from '../../../db/schema/items.ts'
import { must, one, orm, run, type Statement } from '../../../db/statement.ts'
import { conflict } from '../../../problem.ts'
import { FOREVER } from '../../../time.ts'

/** Ties a key to the user and instrument that sent it, so it still matches if their credential changes. */
export const scopedKey = (caller: KnownCaller, key: string | undefined): string | null =>
  key === undefined ? null : sha256Of(JSON.stringify([userOf(caller), instrumentOf(caller), key]))

export const fingerprintOf = (...content: unknown[]): string => sha256Of(JSON.stringify(content))

/** Goes first in the batch that creates an item. Fails with `key_in_use` if another item has the key. */
export function takeKey(key: string | null): Statement<void>[] {
  if (key === null) return []
  const holder = eq(items.idempotencyKey, key)
  const lapsed = and(holder, lte(items.expiresAt, Date.now()))
  return [
    run(orm.update(items).set({ idempotencyKey: null }).where(lapsed)),
    must(sql`not exists (select 1 from ${items} where ${holder})`, () =>
      conflict('key_in_use', 'Another request has just used this Idempotency-Key. Try again.'),
    ),
  ]
}

/** The item that an earlier request created with the key. Throws if this request has different content. */
export async function replay(
  { db }: Context,
  key: string,
  fingerprint: () => string | Promise<string>,
): Promise<Item | undefined> {
  const first = await db.read(one(orm.select().from(items).where(eq(items.idempotencyKey, key))))
  if (!first || (first.expiresAt ?? FOREVER) <= Date.now()) return undefined
  if (first.fingerprint !== (await fingerprint())) {
    throw conflict('idempotency_mismatch', 'This Idempotency-Key was used for other content. Use a new key.')
  }
  // Returning a trashed item's record would tell the client that the file is safely stored.
  if (first.state === 'trashed') {
    throw conflict(
      'item_deleted',
      `This was stored as ${first.id}, which is in the trash. Restore it, or use a new key.`,
    )
  }
  return first
}
