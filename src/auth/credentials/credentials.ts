import { and, eq, gt, inArray, isNotNull, type SQL, sql } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import { preparedCondition } from '../../db/prepared.ts'
import { users } from '../../db/schema/accounts.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { all, dispensable, mapped, must, orm, type Statement } from '../../db/statement.ts'
import { revocationsCopy, tokenCopy } from '../../storage/edge.ts'
import { deadToken, type KnownCaller } from '../caller.ts'
import { accessUntil, isActiveUser, managerUntil, type TimeSql } from '../policy/rights.ts'
import { hashToken, newCredentialId, newToken, type OpaqueKind } from './tokens.ts'

export type Credential = typeof credentials.$inferSelect
export type CredentialKind = Credential['kind']

/** A credential with its secret, which is shown this once. */
export interface Issued {
  readonly token: string
  readonly credential: Credential
}

export const isLive = (now: TimeSql = Date.now()): SQL => gt(credentials.endsAt, now)

export const ofKind = (...kinds: CredentialKind[]): SQL => inArray(credentials.kind, kinds)

/** A new opaque credential, not yet stored. */
export function mint(kind: OpaqueKind, fields: Partial<Credential> & { expiresAt: number }): Issued {
  const token = newToken(kind)
  return { token, credential: credentialRow(kind, token, fields) }
}

export function credentialRow(
  kind: CredentialKind,
  token: string,
  fields: Partial<Credential> & { expiresAt: number },
): Credential {
  const unset = { userId: null, serviceId: null, name: null, address: null, scopes: null, lastUsedAt: null }
  const unlinked = { itemId: null, parentId: null }
  const fresh = { id: newCredentialId(), createdAt: Date.now(), singleUse: false, endsAt: fields.expiresAt }
  return { ...unset, ...unlinked, ...fresh, ...fields, kind, tokenHash: hashToken(token) }
}

const worksAt = (id: SQL, now: SQL): SQL =>
  sql`exists (select 1 from ${credentials} where id = ${id} and ${isLive(now)})`

const serviceKeyWorks = preparedCondition(worksAt)

const tokenWorks = preparedCondition(
  (id: SQL, now: SQL, user: SQL) => sql`${worksAt(id, now)} and ${isActiveUser(user)}`,
)

const passwordWorks = preparedCondition(
  (user: SQL, hash: SQL) =>
    sql`exists (select 1 from ${users} where id = ${user} and password_hash = ${hash}) and ${isActiveUser(user)}`,
)

/** Whoever is cut off while their request is under way must not come out of it with a new credential. */
export function stillAuthenticated(caller: KnownCaller): Statement<void> {
  if (caller.kind === 'password') return must(passwordWorks(caller.userId, caller.passwordHash), deadToken)
  if (caller.kind === 'service_key') return must(serviceKeyWorks(caller.credentialId, Date.now()), deadToken)
  return must(tokenWorks(caller.credentialId, Date.now(), caller.userId), deadToken)
}

/** Ends credentials for good. The end is 0 and not "now", since another machine's clock may be behind. */
export const endCredentials = (ctx: Context, which: SQL | undefined): Statement<void> =>
  moveEnd(ctx, which, sql`0`)

/**
 * Goes after any change of rights, in its batch: the tickets and managers' service keys among `which` then
 * end when the right behind them does. What has ended is left alone, so that a new grant revives nothing.
 */
export function followRights(ctx: Context, which: SQL | undefined): Statement<void> {
  const { kind, userId, serviceId, expiresAt } = credentials
  const now = Date.now()
  const rightEnds = sql`iif(${eq(kind, 'ticket')},
    ${accessUntil(userId, serviceId, now)}, ${managerUntil(userId, serviceId, now)})`
  const dependent = and(which, ofKind('ticket', 'service_key'), isNotNull(userId))
  return moveEnd(ctx, dependent, sql`min(${expiresAt}, ${rightEnds})`)
}

function moveEnd(ctx: Context, which: SQL | undefined, end: SQL): Statement<void> {
  const { kind, tokenHash, serviceId, endsAt, expiresAt } = credentials
  const move = orm.update(credentials).set({ endsAt: end }).where(and(which, isLive()))
  // A copy that is not dropped runs out by itself.
  const moving = dispensable(all(move.returning({ kind, tokenHash, serviceId, endsAt, expiresAt })))
  return mapped(moving, (moved) => {
    const early = moved.filter((row) => row.endsAt < row.expiresAt)
    const lists = early.flatMap((row) =>
      row.kind === 'ticket' && row.serviceId ? revocationsCopy(row.serviceId) : [],
    )
    const tokens = ctx.config.SESSION_STORE === 'kv' ? early.map((row) => tokenCopy(row.tokenHash)) : []
    ctx.edge.drop([...lists, ...tokens])
  })
}
