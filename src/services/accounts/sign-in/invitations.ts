// An invitation is a single-use token with which a user chooses their own password.

import { and, eq, getTableColumns, sql } from 'drizzle-orm'
import { auditEntry } from '../../../auth/audit.ts'
import { ANONYMOUS, type KnownCaller } from '../../../auth/caller.ts'
import { endCredentials, type Issued, isLive, mint, ofKind } from '../../../auth/credentials/credentials.ts'
import { hashToken } from '../../../auth/credentials/tokens.ts'
import type { Context } from '../../../context.ts'
import { users } from '../../../db/schema/accounts.ts'
import { credentials } from '../../../db/schema/credentials.ts'
import { computed, must, one, orm, type Statement } from '../../../db/statement.ts'
import type { UserId } from '../../../ids.ts'
import { notFound, type Problem } from '../../../problem.ts'
import { DAY } from '../../../time.ts'
import type { User } from '../users.ts'
import { issue } from './credentials.ts'
import { afterNewPassword, storePassword } from './password-changes.ts'

export const VALID_FOR = 14 * DAY

export interface Invitation {
  readonly id: string
  readonly expiresAt: number
  readonly user: User
}

export const newInvitation = (userId: UserId): Issued =>
  mint('invitation', { userId, expiresAt: Date.now() + VALID_FOR })

/** Ends the user's earlier invitations: a new one is often asked for because the last went astray. */
export function invite(ctx: Context, caller: KnownCaller, user: UserId): Promise<Issued> {
  const earlier = and(eq(credentials.userId, user), ofKind('invitation'))
  return issue(ctx, caller, newInvitation(user), { before: [endCredentials(ctx, earlier)] })
}

const spent = (): Problem =>
  notFound('This invitation is unknown, used or expired. Ask an admin for a new one.')

function findInvitation(token: string): Statement<Invitation | undefined> {
  const usable = and(
    eq(credentials.tokenHash, hashToken(token)),
    ofKind('invitation'),
    isLive(),
    eq(users.disabled, false),
  )
  const fields = {
    id: computed('invitation_id', sql<string>`${credentials.id}`),
    expiresAt: credentials.expiresAt,
    user: getTableColumns(users),
  }
  return one(
    orm.select(fields).from(credentials).innerJoin(users, eq(users.id, credentials.userId)).where(usable),
  )
}

export async function getInvitation(ctx: Context, token: string): Promise<Invitation> {
  const invitation = await ctx.db.read(findInvitation(token))
  if (!invitation) throw spent()
  return invitation
}

/** Sets the user's password. If the account already had one, this counts as a reset by an admin. */
export async function accept(ctx: Context, { id, user }: Invitation, password: string): Promise<void> {
  await ctx.db.commit(
    must(sql`exists (select 1 from ${credentials} where id = ${id} and ${isLive()})`, spent),
    storePassword(user.id, password),
    auditEntry(ctx, ANONYMOUS, 'invitation.accept', { user: user.id, id }),
    ...afterNewPassword(ctx, ANONYMOUS, user.id, user.passwordHash === null ? 'change' : 'reset'),
  )
}
