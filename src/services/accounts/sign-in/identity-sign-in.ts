// Signs in a user whom the OpenID Connect provider has authenticated, and creates their account if the
// configuration allows.

import { eq, sql } from 'drizzle-orm'
import { auditEntry } from '../../../auth/audit.ts'
import { ANONYMOUS, type SessionCaller } from '../../../auth/caller.ts'
import type { Issued } from '../../../auth/credentials/credentials.ts'
import { isActiveUser } from '../../../auth/policy/rights.ts'
import type { Context } from '../../../context.ts'
import { newVersion } from '../../../db/revise.ts'
import { users } from '../../../db/schema/accounts.ts'
import { credentials } from '../../../db/schema/credentials.ts'
import { identities } from '../../../db/schema/sign-in.ts'
import { must, one, orm, run, type Statement } from '../../../db/statement.ts'
import { parseUserId, type UserId } from '../../../ids.ts'
import { conflict, forbidden, hasCode, type Problem } from '../../../problem.ts'
import { newSession } from './credentials.ts'
import { type ExternalId, isIdentity, newIdentity, storeIdentity } from './identities.ts'

/** What the provider says about a user. It fills in a new account, and never selects an existing one. */
export interface Profile {
  readonly username: string | null
  readonly name: string | null
  readonly email: string | null
}

// Leaves room for the suffix within an id's 64 characters.
const MAX_WISHED_CHARS = 50

const findOwner = (external: ExternalId): Statement<{ id: UserId; disabled: boolean } | undefined> =>
  one(
    orm
      .select({ id: users.id, disabled: users.disabled })
      .from(identities)
      .innerJoin(users, eq(users.id, identities.userId))
      .where(isIdentity(external)),
  )

const inactive = (): Problem => forbidden('Your account here is disabled. Ask the staff.', 'inactive_user')

function notLinked({ config }: Context, { subject }: ExternalId): Problem {
  const own = "Sign in with your password and link it on your account's page, or give"
  const advice = `${config.PASSWORD_SIGN_IN === 'all' ? own : 'Give'} the staff this identifier: ${subject}`
  return forbidden(`No account here is linked to you yet. ${advice}`, 'not_linked')
}

/** Opens a session for someone whom the provider has authenticated. */
export async function signInWithIdentity(
  ctx: Context,
  { issuer, subject }: ExternalId,
  agent: string | null,
  profile: () => Promise<Profile>,
): Promise<Issued> {
  const external = { issuer, subject }
  let owner = await ctx.db.read(findOwner(external))
  if (!owner && ctx.config.OIDC_CREATE_USERS) {
    await createAccount(ctx, external, await profile())
    owner = await ctx.db.read(findOwner(external))
  }
  if (!owner || owner.disabled) {
    await ctx.db.commit(auditEntry(ctx, ANONYMOUS, 'sign_in.fail', { user: owner?.id, ...external }))
    throw owner ? inactive() : notLinked(ctx, external)
  }

  const user = owner.id
  const session = newSession(ctx, user, agent)
  const { id } = session.credential
  const caller: SessionCaller = { kind: 'session', credentialId: id, userId: user, admin: false }
  await ctx.db.commit(
    must(sql`exists (select 1 from ${identities} where ${isIdentity(external)} and user_id = ${user})`, () =>
      notLinked(ctx, external),
    ),
    must(isActiveUser(user), inactive),
    run(orm.insert(credentials).values(session.credential)),
    auditEntry(ctx, caller, 'session.create', { user, id, ...external }),
  )
  return session
}

/**
 * Creates an account with no password, role, group or grant. If the preferred id is taken, or belonged to a
 * deleted user, a random suffix is added.
 */
async function createAccount(
  ctx: Context,
  external: ExternalId,
  { username, name, email }: Profile,
): Promise<void> {
  const wished = [username, email].flatMap(
    (text) => parseUserId(text?.replace(/@.*/, '').slice(0, MAX_WISHED_CHARS) ?? '') ?? [],
  )[0]
  const suffixed = parseUserId(`${wished ?? 'user'}-${crypto.randomUUID().slice(0, 6)}`)
  const plain = { name, email, admin: false, disabled: false, version: newVersion(), createdAt: Date.now() }
  for (const id of [wished, suffixed].filter((id) => id !== undefined)) {
    try {
      await ctx.db.commit(
        // The first admin can only be created while there are no users, so nobody else may come first.
        must(sql`exists (select 1 from ${users})`, () =>
          conflict('no_admin', "The facility's admin must sign in first."),
        ),
        must(sql`not exists (select 1 from ${users} where id = ${id})`, () =>
          conflict('id_taken', `${id} is taken.`),
        ),
        run(orm.insert(users).values({ id, ...plain, quotaBytes: ctx.config.OIDC_QUOTA_BYTES })),
        ...storeIdentity(newIdentity(id, external, 'creation')),
        auditEntry(ctx, ANONYMOUS, 'user.create', { user: id, ...external }),
      )
      return
    } catch (error) {
      // A simultaneous first sign-in has made the account.
      if (hasCode(error, 'identity_taken')) return
      if (!hasCode(error, 'id_taken')) throw error
    }
  }
}
