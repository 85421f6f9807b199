// Issues, lists and revokes credentials: sessions, keys, tickets and links. src/auth checks them on a
// request.

import { and, desc, eq, getTableColumns, lt, type SQL, sql } from 'drizzle-orm'
import { auditEntry, type Subject } from '../../../auth/audit.ts'
import { ANONYMOUS, type Caller, type KnownCaller, userOf } from '../../../auth/caller.ts'
import {
  type Credential,
  type CredentialKind,
  endCredentials,
  followRights,
  type Issued,
  isLive,
  mint,
  ofKind,
} from '../../../auth/credentials/credentials.ts'
import { hashToken } from '../../../auth/credentials/tokens.ts'
import { isAdmin } from '../../../auth/policy/policy.ts'
import { recheck } from '../../../auth/policy/recheck.ts'
import type { Context } from '../../../context.ts'
import type { Scope } from '../../../db/enums.ts'
import { lookUp } from '../../../db/look-up.ts'
import { type Page, type PageRequest, paged } from '../../../db/page.ts'
import { prepared } from '../../../db/prepared.ts'
import { credentials } from '../../../db/schema/credentials.ts'
import { all, insertRow, mapped, must, one, orm, type Statement } from '../../../db/statement.ts'
import type { InstrumentId, UserId } from '../../../ids.ts'
import { hasCode, notFound, type Problem } from '../../../problem.ts'
import { FOREVER, SECOND } from '../../../time.ts'
import { mustExist } from '../../retired-ids.ts'

/** Whose credentials, and which kind of them. */
export type Holder =
  | { readonly kind: 'session' | 'key' | 'ticket'; readonly user: UserId }
  | { readonly kind: 'service_key'; readonly service: InstrumentId }
  | { readonly kind: 'link'; readonly item: string }

interface KeyRequest {
  readonly name: string | null
  readonly expiresAt: number | null
}

const MAX_AGENT_CHARS = 200

/** Builds a session without storing it. */
export function newSession(
  ctx: Context,
  userId: UserId | null,
  agent: string | null,
  notAfter = FOREVER,
): Issued {
  const now = Date.now()
  const expiresAt = Math.min(notAfter, now + ctx.config.SESSION_MAX_SECONDS * SECOND)
  const endsAt = Math.min(expiresAt, now + ctx.config.SESSION_IDLE_SECONDS * SECOND)
  const origin = { name: agent?.slice(0, MAX_AGENT_CHARS) ?? null, address: ctx.address }
  return mint('session', { userId, ...origin, lastUsedAt: now, expiresAt, endsAt })
}

export const openSession = (ctx: Context, caller: KnownCaller, agent: string | null): Promise<Issued> =>
  issue(ctx, caller, newSession(ctx, userOf(caller), agent))

export function createUserKey(
  ctx: Context,
  caller: KnownCaller,
  userId: UserId,
  { name, expiresAt, scopes }: KeyRequest & { scopes: Scope[] },
): Promise<Issued> {
  return issue(ctx, caller, mint('key', { userId, name, scopes, expiresAt: expiresAt ?? FOREVER }))
}

export async function createInstrumentKey(
  ctx: Context,
  caller: KnownCaller,
  serviceId: InstrumentId,
  { name, expiresAt }: KeyRequest,
): Promise<Issued> {
  // A key that a manager creates is tied to that manager, so that it stops working when they lose the role.
  const userId = isAdmin(caller) ? null : userOf(caller)
  const key = mint('service_key', { serviceId, userId, name, expiresAt: expiresAt ?? FOREVER })
  const { id } = key.credential
  await issue(ctx, caller, key, { after: [followRights(ctx, eq(credentials.id, id))] })
  if (userId === null) return key
  return { ...key, credential: await getCredential(ctx, { kind: 'service_key', service: serviceId }, id) }
}

/** Stores a new credential, in one batch with what comes `before` and `after` its row. */
export async function issue(
  ctx: Context,
  caller: KnownCaller,
  issued: Issued,
  { before = [], after = [] }: Partial<Record<'before' | 'after', readonly Statement<unknown>[]>> = {},
): Promise<Issued> {
  const { credential } = issued
  const { kind, id, scopes, userId, serviceId } = credential
  await ctx.db.commit(
    ...recheck(caller, kind === 'service_key' && serviceId ? serviceId : undefined),
    ...(userId && userId !== userOf(caller) ? [mustExist('user', userId)] : []),
    ...(serviceId ? [mustExist('service', serviceId)] : []),
    ...before,
    insertRow(credentials, credential),
    ...after,
    auditEntry(ctx, caller, `${kind}.create`, { ...subjectOf(credential), id, scopes: scopes ?? undefined }),
  )
  return issued
}

const subjectOf = ({ userId, serviceId, itemId }: Credential): Subject => ({
  user: userId,
  service: serviceId,
  item: itemId ?? undefined,
})

function heldBy(holder: Holder): SQL | undefined {
  return and(whose(holder), ofKind(holder.kind), isLive())
}

function whose(holder: Holder): SQL {
  if ('item' in holder) return eq(credentials.itemId, holder.item)
  return 'user' in holder ? eq(credentials.userId, holder.user) : eq(credentials.serviceId, holder.service)
}

/** The holder's credentials that still work, newest first. */
export function listCredentials(holder: Holder, { limit, cursor }: PageRequest): Statement<Page<Credential>> {
  const listed = and(heldBy(holder), cursor === undefined ? undefined : lt(credentials.id, cursor))
  const query = orm.select().from(credentials).where(listed).orderBy(desc(credentials.id))
  return paged(all(query.limit(limit + 1)), limit, ({ id }) => id)
}

const gone = (kind: CredentialKind): Problem =>
  notFound(`There is no such ${kind.replace('_', ' ')}, or it has ended already.`)

export async function getCredential(ctx: Context, holder: Holder, id: string): Promise<Credential> {
  const found = await ctx.db.read(
    one(
      orm
        .select()
        .from(credentials)
        .where(and(eq(credentials.id, id), heldBy(holder))),
    ),
  )
  if (!found) throw gone(holder.kind)
  return found
}

/** Throws 404 if the credential has ended in the meantime. */
export async function revoke(
  ctx: Context,
  caller: Caller,
  credential: Credential,
  action = `${credential.kind}.revoke`,
): Promise<void> {
  const { id, kind } = credential
  const thisOne = eq(credentials.id, id)
  await ctx.db.commit(
    must(sql`exists (select 1 from ${credentials} where ${and(thisOne, isLive())})`, () => gone(kind)),
    endCredentials(ctx, thisOne),
    auditEntry(ctx, caller, action, { ...subjectOf(credential), id }),
  )
}

export async function revokeAll(ctx: Context, caller: Caller, holder: Holder): Promise<void> {
  const { kind, ...subject } = holder
  await ctx.db.commit(
    endCredentials(ctx, heldBy(holder)),
    auditEntry(ctx, caller, `${kind}.revoke`, { ...subject, all: true }),
  )
}

const liveByHash = prepared((hash: SQL, now: SQL) =>
  lookUp(
    getTableColumns(credentials),
    sql`from ${credentials} where token_hash = ${hash} and ${isLive(now)}`,
  ),
)

/** Finds the credential only if it still works and is of one of these kinds. */
export const findByToken = (token: string, ...kinds: CredentialKind[]): Statement<Credential | undefined> =>
  mapped(liveByHash(hashToken(token.trim()), Date.now()), (found) =>
    found && kinds.includes(found.kind) ? found : undefined,
  )

/** Returns whether this call ended the credential. Of several simultaneous calls, only one gets true. */
export async function tryRevoke(...args: Parameters<typeof revoke>): Promise<boolean> {
  try {
    await revoke(...args)
    return true
  } catch (error) {
    if (hasCode(error, 'not_found')) return false
    throw error
  }
}

/** Revokes a token without asking who is calling, so that anyone who finds a leaked token can end it. */
export async function surrender(ctx: Context, token: string): Promise<void> {
  const credential = await ctx.db.read(findByToken(token, 'ticket', 'session', 'key', 'service_key'))
  if (credential) await tryRevoke(ctx, ANONYMOUS, credential)
}
