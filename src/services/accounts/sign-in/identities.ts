// Links users' accounts to their identities at an OpenID Connect provider.

import { and, eq, gt, type SQL, sql } from 'drizzle-orm'
import { auditEntry } from '../../../auth/audit.ts'
import { type KnownCaller, userOf } from '../../../auth/caller.ts'
import { newCredentialId } from '../../../auth/credentials/tokens.ts'
import { isAdmin } from '../../../auth/policy/policy.ts'
import { recheck } from '../../../auth/policy/recheck.ts'
import type { Context } from '../../../context.ts'
import { type Page, type PageRequest, paged } from '../../../db/page.ts'
import { users } from '../../../db/schema/accounts.ts'
import { identities } from '../../../db/schema/sign-in.ts'
import { all, mapped, must, one, orm, run, type Statement, selectRaw } from '../../../db/statement.ts'
import type { UserId } from '../../../ids.ts'
import { conflict, notFound } from '../../../problem.ts'
import { mustExist } from '../../retired-ids.ts'

export type LinkedIdentity = typeof identities.$inferSelect

/** Only the issuer and subject identify a person. Names and email addresses can change or be reassigned. */
export type ExternalId = Pick<LinkedIdentity, 'issuer' | 'subject'>

export const isIdentity = ({ issuer, subject }: ExternalId): SQL =>
  sql`${identities.issuer} = ${issuer} and ${identities.subject} = ${subject}`

/**
 * Whether the current row of `users` can sign in: with a password, if the configuration allows that, or with
 * an identity at the configured provider.
 */
export const hasWayIn = ({ config }: Context): SQL<number> => sql`(
  password_hash is not null and (admin or ${config.PASSWORD_SIGN_IN} = 'all')
  or exists (select 1 from ${identities} where user_id = users.id and issuer = ${config.OIDC_ISSUER ?? ''}))`

const userHasWayIn = (ctx: Context, user: UserId): SQL =>
  sql`exists (select 1 from ${users} where id = ${user} and ${hasWayIn(ctx)})`

export const canSignIn = (ctx: Context, user: UserId): Statement<boolean> =>
  mapped(selectRaw(sql`select 1 where ${userHasWayIn(ctx, user)}`), (rows) => rows.length > 0)

export function listIdentities(
  user: UserId,
  { limit, cursor = '' }: PageRequest,
): Statement<Page<LinkedIdentity>> {
  const listed = and(eq(identities.userId, user), gt(identities.id, cursor))
  const query = orm.select().from(identities).where(listed).orderBy(identities.id)
  return paged(all(query.limit(limit + 1)), limit, ({ id }) => id)
}

export async function getIdentity(ctx: Context, user: UserId, id: string): Promise<LinkedIdentity> {
  const thisOne = and(eq(identities.id, id), eq(identities.userId, user))
  const identity = await ctx.db.read(one(orm.select().from(identities).where(thisOne)))
  if (!identity) throw notFound('There is no such identity, or it has been unlinked already.')
  return identity
}

export const newIdentity = (
  userId: UserId,
  { issuer, subject }: ExternalId,
  linkedBy: LinkedIdentity['linkedBy'],
): LinkedIdentity => ({ id: newCredentialId(), issuer, subject, userId, linkedBy, createdAt: Date.now() })

export const storeIdentity = (identity: LinkedIdentity): Statement<void>[] => [
  must(sql`not exists (select 1 from ${identities} where ${isIdentity(identity)})`, () =>
    conflict('identity_taken', 'That identity is linked to an account already. Unlink it there first.'),
  ),
  run(orm.insert(identities).values(identity)),
]

/** The caller must be an admin, or the user after proving at the provider that the identity is theirs. */
export async function linkIdentity(
  ctx: Context,
  caller: KnownCaller,
  user: UserId,
  external: ExternalId,
): Promise<LinkedIdentity> {
  const identity = newIdentity(user, external, userOf(caller) === user ? 'user' : 'admin')
  const { issuer, subject } = identity
  await ctx.db.commit(
    ...recheck(caller),
    mustExist('user', user),
    ...storeIdentity(identity),
    auditEntry(ctx, caller, 'identity.link', { user, issuer, subject }),
  )
  return identity
}

export async function unlinkIdentity(
  ctx: Context,
  caller: KnownCaller,
  user: UserId,
  id: string,
): Promise<void> {
  const { issuer, subject } = await getIdentity(ctx, user, id)
  const aWayInRemains = must(userHasWayIn(ctx, user), () =>
    conflict('last_way_in', 'That is your only way to sign in. Link another first, or ask an admin.'),
  )
  await ctx.db.commit(
    ...recheck(caller),
    run(orm.delete(identities).where(eq(identities.id, id))),
    ...(isAdmin(caller) ? [] : [aWayInRemains]),
    auditEntry(ctx, caller, 'identity.unlink', { user, issuer, subject }),
  )
}

/** Unlinks those of the user's identities that were linked in the given way. */
export const dropIdentities = (user: UserId, linkedBy: LinkedIdentity['linkedBy']): Statement<void> =>
  run(orm.delete(identities).where(and(eq(identities.userId, user), eq(identities.linkedBy, linkedBy))))
