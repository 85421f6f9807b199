// An upload link is a URL that accepts the bytes of one item. It has no rights of its own: it acts as the
// credential that created it.

import { and, eq, gt } from 'drizzle-orm'
import { alias } from 'drizzle-orm/sqlite-core'
import { credentialOf, instrumentOf, type KnownCaller } from '../../../auth/caller.ts'
import type { PresentedToken } from '../../../auth/credentials/authorization-header.ts'
import { isLive, mint, ofKind } from '../../../auth/credentials/credentials.ts'
import { hashToken } from '../../../auth/credentials/tokens.ts'
import type { Context } from '../../../context.ts'
import { credentials } from '../../../db/schema/credentials.ts'
import type { Item } from '../../../db/schema/items.ts'
import { one, orm } from '../../../db/statement.ts'
import { notFound } from '../../../problem.ts'
import { issue } from '../../accounts/sign-in/credentials.ts'
import { RESERVED_FOR } from '../items.ts'

export async function createUploadLink(ctx: Context, caller: KnownCaller, item: Item): Promise<string> {
  const link = mint('upload_link', {
    userId: item.ownerId,
    serviceId: instrumentOf(caller),
    itemId: item.id,
    parentId: credentialOf(caller),
    expiresAt: Date.now() + RESERVED_FOR,
  })
  return (await issue(ctx, caller, link)).token
}

export async function followUploadLink(
  { db }: Context,
  token: string,
): Promise<{ itemId: string; maker: PresentedToken }> {
  const parent = alias(credentials, 'parent')
  const query = orm
    .select({ itemId: credentials.itemId, tokenHash: parent.tokenHash, kind: parent.kind })
    .from(credentials)
    .innerJoin(parent, and(eq(parent.id, credentials.parentId), gt(parent.endsAt, Date.now())))
    .where(and(eq(credentials.tokenHash, hashToken(token)), ofKind('upload_link'), isLive()))
  const found = await db.read(one(query))
  if (!found?.itemId) {
    throw notFound(
      'Nothing was stored: this URL is unknown, or it or its ticket has ended. Ask for a new one.',
    )
  }
  const { itemId, tokenHash, kind } = found
  return { itemId, maker: { kind: 'token', tokenHash, isKey: kind === 'key' } }
}
