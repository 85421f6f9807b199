import { and, eq, gt, isNull, sql } from 'drizzle-orm'
import { auditEntry } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { endCredentials, followRights, ofKind } from '../../auth/credentials/credentials.ts'
import { hashPassword } from '../../auth/credentials/password-hash.ts'
import { isAdmin, isPerson } from '../../auth/policy/policy.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import type { IdSql } from '../../auth/policy/rights.ts'
import type { Context } from '../../context.ts'
import type { Ref } from '../../db/database.ts'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import { users } from '../../db/schema/accounts.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { all, must, one, orm, run, type Statement } from '../../db/statement.ts'
import type { UserId } from '../../ids.ts'
import { conflict, forbidden } from '../../problem.ts'
import { followDeletion } from '../deletion.ts'
import { changedFields, type Edit, type Saved, withChanges } from '../edits.ts'
import { refuseRetired, requireExisting } from '../retired-ids.ts'
import { afterNewPassword } from './sign-in/password-changes.ts'

export type User = typeof users.$inferSelect
export type UserFields = Pick<User, 'name' | 'email' | 'admin' | 'disabled' | 'quotaBytes'>
type UserRef = Ref<User | undefined>

const OWN_DEFAULTS = { name: null, email: null }
const DEFAULTS: UserFields = { ...OWN_DEFAULTS, admin: false, disabled: false, quotaBytes: null }

/** Finds a deleted user too. */
export const findUser = (id: IdSql): Statement<User | undefined> =>
  one(orm.select().from(users).where(sql`${users.id} = ${id}`))

export function listUsers({ limit, cursor = '' }: PageRequest): Statement<Page<User>> {
  const listed = and(gt(users.id, sql`${cursor}`), isNull(users.deletedAt))
  return paged(
    all(
      orm
        .select()
        .from(users)
        .where(listed)
        .orderBy(users.id)
        .limit(limit + 1),
    ),
    limit,
    (u) => u.id,
  )
}

/** If the edit has no password, the old one stays, even when all other fields are replaced. */
export function saveUser(
  ctx: Context,
  caller: KnownCaller,
  target: { id: UserId; row: UserRef },
  edit: Edit<UserFields> & { password: string | undefined },
): Promise<Saved<User>> {
  const { id } = target
  const { password } = edit
  if (password !== undefined && !(isPerson(caller) && isAdmin(caller))) {
    const advice = `Users change their own at PUT /users/${id}/password.`
    throw forbidden(`Only an admin's password or session can set a password here. ${advice}`)
  }
  const newPassword = password === undefined ? undefined : { passwordHash: hashPassword(password) }

  return revise(target.row, async (current) => {
    if (edit.replace) refuseRetired('user', current)
    else requireExisting('user', current)
    edit.precondition(current?.version)

    const before = current ?? { ...DEFAULTS, id, passwordHash: null, createdAt: Date.now(), deletedAt: null }
    const reset = edit.replace && (isAdmin(caller) ? DEFAULTS : OWN_DEFAULTS)
    const user = withChanges({ ...before, ...reset, ...newPassword, version: newVersion() }, edit.changes)
    const changed = changedFields(before, user, DEFAULTS)
    authorize(caller, changed, user)

    const own = eq(credentials.userId, id)
    await ctx.db.commit(
      ...recheck(caller),
      ...store(current, user),
      ...(changed.disabled ? [followRights(ctx, own), endCredentials(ctx, and(own, ofKind('session')))] : []),
      auditEntry(ctx, caller, current ? 'user.update' : 'user.create', { user: id, ...changed }),
      ...(current && newPassword ? afterNewPassword(ctx, caller, id, 'reset') : []),
    )
    return { row: user, created: !current }
  })
}

function authorize(caller: KnownCaller, changed: Record<string, unknown>, user: User): void {
  if (!isAdmin(caller) && Object.keys(changed).some((field) => !(field in OWN_DEFAULTS))) {
    throw forbidden('You can change your name and email. The rest is for an admin.')
  }
  if (!isPerson(caller) && (changed.admin || (changed.disabled === false && user.admin))) {
    throw forbidden('A key cannot make an admin. Use a password or a session.')
  }
}

export function deleteUser(
  ctx: Context,
  caller: KnownCaller,
  row: UserRef,
  precondition: Precondition,
): Promise<void> {
  return revise(row, async (current) => {
    const user = requireExisting('user', current)
    precondition(user.version)
    const { id } = user
    await ctx.db.commit(
      ...recheck(caller),
      ...store(user, {
        ...user,
        admin: false,
        passwordHash: null,
        version: newVersion(),
        deletedAt: Date.now(),
      }),
      ...followDeletion(ctx, 'user', id),
      auditEntry(ctx, caller, 'user.delete', { user: id }),
    )
  })
}

function store(before: User | undefined, user: User): Statement<void>[] {
  const losesAdmin = before?.admin && !before.disabled && (!user.admin || user.disabled)
  const anAdminRemains = must(
    sql`exists (select 1 from ${users} where admin and not disabled and password_hash is not null)`,
    () => conflict('last_admin', 'This is the last admin who can sign in. Make another admin first.'),
  )
  return [
    unchanged(users.version, eq(users.id, user.id), before?.version),
    run(orm.insert(users).values(user).onConflictDoUpdate({ target: users.id, set: user })),
    ...(losesAdmin ? [anAdminRemains] : []),
  ]
}
