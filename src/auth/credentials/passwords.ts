import { and, eq, isNull, sql } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import { newVersion } from '../../db/revise.ts'
import { users } from '../../db/schema/accounts.ts'
import { must, one, orm, run } from '../../db/statement.ts'
import { parseUserId, type UserId } from '../../ids.ts'
import { conflict, hasCode } from '../../problem.ts'
import { auditEntry } from '../audit.ts'
import { ANONYMOUS, type PasswordCaller } from '../caller.ts'
import { hashPassword, verifyPassword } from './password-hash.ts'
import { beginAttempt } from './throttle.ts'

const FIRST_ADMIN = 'admin'

export const mayUsePassword = ({ config }: Context, { admin }: { admin: boolean }): boolean =>
  admin || config.PASSWORD_SIGN_IN === 'all'

/** The message is the same for every failure, so that it reveals neither a right password nor an admin. */
export function passwordRefusal({ config }: Context): string {
  const rule = ` Only admins use a password here. Others sign in with ${config.OIDC_NAME}, or use a key.`
  return `The user name or the password is incorrect.${config.PASSWORD_SIGN_IN === 'all' ? '' : rule}`
}

/**
 * Checks a password, with throttling and an entry in the audit log. A user who is unknown, disabled or not
 * allowed a password goes through the same steps as one who gave a wrong password.
 */
export async function checkPassword(
  ctx: Context,
  username: string,
  password: string,
): Promise<PasswordCaller | undefined> {
  const attempt = await beginAttempt(ctx, username)
  const id = parseUserId(username)
  if (id === FIRST_ADMIN) await createFirstAdmin(ctx, id)
  const named = and(eq(users.id, sql`${id ?? ''}`), isNull(users.deletedAt))
  const user = await ctx.db.read(one(orm.select().from(users).where(named)))

  const matches = verifyPassword(password, user?.passwordHash ?? null)
  if (!matches || !user?.passwordHash || user.disabled || !mayUsePassword(ctx, user)) {
    await ctx.db.commit(...attempt.failed, auditEntry(ctx, ANONYMOUS, 'sign_in.fail', { user: user?.id }))
    return undefined
  }
  const { id: userId, admin, passwordHash } = user
  const caller: PasswordCaller = { kind: 'password', userId, admin, passwordHash }
  await ctx.db.commit(...attempt.succeeded, auditEntry(ctx, caller, 'sign_in', { user: userId }))
  return caller
}

/** `MATISSE_ADMIN_PASSWORD` counts only while no user exists. */
async function createFirstAdmin(ctx: Context, id: UserId): Promise<void> {
  const password = ctx.config.MATISSE_ADMIN_PASSWORD
  if (password === undefined) return
  // `read` would also send the request's queued reads, which must wait until the admin has been created.
  const [anyone] = await ctx.db.commit(one(orm.select({ id: users.id }).from(users).limit(1)))
  if (anyone) return
  const admin = { id, admin: true, disabled: false, version: newVersion(), createdAt: Date.now() }
  try {
    await ctx.db.commit(
      must(sql`not exists (select 1 from ${users})`, () => conflict('not_first', 'The facility has users.')),
      run(orm.insert(users).values({ ...admin, passwordHash: hashPassword(password) })),
      auditEntry(ctx, ANONYMOUS, 'user.create', { user: id, admin: true, first: true }),
    )
  } catch (error) {
    if (!hasCode(error, 'not_first')) throw error
  }
}
