// Creates and ends sessions, keys, tickets, invitations and links, which are all rows of `credentials`.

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

/** A new credential with its secret token, which can be shown only this once. */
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

const instrumentKeyWorks = preparedCondition(worksAt)

const tokenWorks = preparedCondition(
  (id: SQL, now: SQL, user: SQL) => sql`${worksAt(id, now)} and ${isActiveUser(user)}`,
)

const passwordWorks = preparedCondition(
  (user: SQL, hash: SQL) =>
    sql`exists (select 1 from ${users} where id = ${user} and password_hash = ${hash}) and ${isActiveUser(user)}`,
)

/**
 * Fails the batch if the caller's credential has stopped working since it was verified. Otherwise a caller
 * who is locked out during a request could still get a new credential from that request.
 */
export function stillAuthenticated(caller: KnownCaller): Statement<void> {
  if (caller.kind === 'password') return must(passwordWorks(caller.userId, caller.passwordHash), deadToken)
  if (caller.kind === 'service_key')
    return must(instrumentKeyWorks(caller.credentialId, Date.now()), deadToken)
  return must(tokenWorks(caller.credentialId, Date.now(), caller.userId), deadToken)
}

/** Ends credentials for good. The end is 0 and not "now", since another machine's clock may be behind. */
export const endCredentials = (ctx: Context, which: SQL | undefined): Statement<void> =>
  moveEnd(ctx, which, sql`0`)

/**
 * Put this after any change of rights, in the same batch. Among the credentials that `which` selects, each
 * ticket and each instrument key made by a manager then ends when its user's right does. Credentials that
 * have already ended are left alone, so that a new grant revives none.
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
  // If D1's reply is lost, the copies in KV are not dropped. That is tolerable, since they soon expire.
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
