import { and, eq, ne } from 'drizzle-orm'
import { auditEntry } from '../../../auth/audit.ts'
import { type Caller, credentialOf, type KnownCaller, userOf } from '../../../auth/caller.ts'
import { endCredentials, ofKind } from '../../../auth/credentials/credentials.ts'
import { hashPassword } from '../../../auth/credentials/password-hash.ts'
import { checkPassword } from '../../../auth/credentials/passwords.ts'
import { isAdmin } from '../../../auth/policy/policy.ts'
import { recheck } from '../../../auth/policy/recheck.ts'
import type { Context } from '../../../context.ts'
import { newVersion } from '../../../db/revise.ts'
import { users } from '../../../db/schema/accounts.ts'
import { credentials } from '../../../db/schema/credentials.ts'
import { orm, run, type Statement } from '../../../db/statement.ts'
import type { UserId } from '../../../ids.ts'
import { conflict, forbidden, invalid } from '../../../problem.ts'
import { mustExist } from '../../retired-ids.ts'
import { dropIdentities } from './identities.ts'

/**
 * A change ends the user's other sessions, tickets and invitations. A reset may follow a break-in, so it also
 * ends everything else that an intruder could have created, such as keys or a linked identity.
 */
export function afterNewPassword(
  ctx: Context,
  caller: Caller,
  user: UserId,
  how: 'change' | 'reset',
): Statement<unknown>[] {
  const others = and(eq(credentials.userId, user), ne(credentials.id, credentialOf(caller) ?? ''))
  const kinds = how === 'change' ? ofKind('session', 'ticket', 'invitation') : undefined
  const linked = how === 'change' ? [] : [dropIdentities(user, 'user')]
  return [
    endCredentials(ctx, and(others, kinds)),
    ...linked,
    auditEntry(ctx, caller, `password.${how}`, { user }),
  ]
}

export const storePassword = (user: UserId, password: string): Statement<void> =>
  run(
    orm
      .update(users)
      .set({ passwordHash: hashPassword(password), version: newVersion() })
      .where(eq(users.id, user)),
  )

export async function setPassword(
  ctx: Context,
  caller: KnownCaller,
  user: UserId,
  passwords: { next: string; current: string | undefined },
): Promise<void> {
  const own = userOf(caller) === user && (passwords.current !== undefined || !isAdmin(caller))
  if (own) {
    if (passwords.current === undefined)
      throw invalid({ pointer: '/current_password', detail: 'is required' })
    if (!(await checkPassword(ctx, user, passwords.current))) {
      throw forbidden('current_password is incorrect.', 'incorrect_password')
    }
  }
  await ctx.db.commit(
    ...recheck(caller),
    mustExist('user', user),
    storePassword(user, passwords.next),
    ...afterNewPassword(ctx, caller, user, own ? 'change' : 'reset'),
  )
}

/** Ends all of a user's credentials and removes the password too, because a lost device may have saved it. */
export async function cutOff(ctx: Context, caller: KnownCaller, user: UserId): Promise<void> {
  if (userOf(caller) === user) {
    throw conflict(
      'own_account',
      'That would lock you out. Change your password and revoke your keys instead.',
    )
  }
  await ctx.db.commit(
    ...recheck(caller),
    mustExist('user', user),
    run(orm.update(users).set({ passwordHash: null, version: newVersion() }).where(eq(users.id, user))),
    ...afterNewPassword(ctx, caller, user, 'reset'),
  )
}
