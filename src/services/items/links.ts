// Secret links, with which someone who has no account can read one item.

import { and, eq, getTableColumns, sql } from 'drizzle-orm'
import { type KnownCaller, userOf } from '../../auth/caller.ts'
import { type Issued, isLive, mint, ofKind } from '../../auth/credentials/credentials.ts'
import { hashToken } from '../../auth/credentials/tokens.ts'
import type { Context } from '../../context.ts'
import { users } from '../../db/schema/accounts.ts'
import { credentials } from '../../db/schema/credentials.ts'
import type { Item } from '../../db/schema/items.ts'
import { items } from '../../db/schema/items.ts'
import { one, orm } from '../../db/statement.ts'
import { notFound } from '../../problem.ts'
import { DAY, FOREVER } from '../../time.ts'
import { issue } from '../accounts/sign-in/credentials.ts'
import { requireRoom } from '../room.ts'
export const LINK_LIFE = 30 * DAY

/** `expiresAt` is null for a link that never expires. */
export async function createLink(
  ctx: Context,
  caller: KnownCaller,
  itemId: string,
  {
    name,
    expiresAt = Date.now() + LINK_LIFE,
  }: { name: string | null; expiresAt?: number | null | undefined },
): Promise<Issued> {
  await requireRoom(ctx)
  const parentId = caller.kind === 'key' ? caller.credentialId : null
  const link = { userId: userOf(caller), itemId, parentId, name, expiresAt: expiresAt ?? FOREVER }
  return issue(ctx, caller, mint('link', link))
}

/** The link's item, provided that the link's creator would still be allowed to create the link. */
export async function followLink({ db }: Context, token: string): Promise<Item> {
  const parentWorks = sql`(${credentials.parentId} is null or exists (
    select 1 from credentials parent where parent.id = ${credentials.parentId} and parent.ends_at > ${Date.now()}))`
  const usable = and(
    eq(credentials.tokenHash, hashToken(token)),
    ofKind('link'),
    isLive(),
    parentWorks,
    sql`not ${users.disabled} and (${users.admin} or ${users.id} = ${items.ownerId})`,
    sql`${items.state} <> 'trashed'`,
  )
  const query = orm
    .select(getTableColumns(items))
    .from(credentials)
    .innerJoin(users, eq(users.id, credentials.userId))
    .innerJoin(items, eq(items.id, credentials.itemId))
  const item = await db.read(one(query.where(usable)))
  if (!item) throw notFound('This link is unknown, expired or revoked. Ask whoever sent it for a new one.')
  return item
}
