// Looks up the user that a path names, by id or as `me`.

import { type Caller, type KnownCaller, userOf } from '../../auth/caller.ts'
import type { IdSql } from '../../auth/policy/rights.ts'
import type { Rule } from '../../http/operation.ts'
import { ME, parseUserId, type UserId } from '../../ids.ts'
import { notFound } from '../../problem.ts'
import { findUser, type User } from '../../services/accounts/users.ts'
import { requireExisting } from '../../services/retired-ids.ts'
import { pathId } from '../path-ids.ts'
import { rule } from '../rules.ts'
import type { Visit } from '../visit.ts'

/**
 * A user named in a path. Who `me` is becomes known only when the credential is checked, so `sql` stands for
 * the id in the reads that share a batch with that check.
 */
export interface NamedUser {
  readonly sql: IdSql
  readonly idFor: (caller: Caller) => UserId | undefined
}

export interface UserVisit extends Visit {
  readonly user: NamedUser
}

export function nameUser(visit: Visit, segment: string): { user: NamedUser } {
  if (segment.toLowerCase() === ME) {
    return { user: { sql: visit.auth.presentedUser, idFor: (caller) => userOf(caller) ?? undefined } }
  }
  const id = pathId(visit, 'user id', parseUserId(segment))
  return { user: { sql: id, idFor: () => id } }
}

export async function requireUserId({ user, auth }: UserVisit): Promise<UserId> {
  const id = user.idFor(await auth.caller())
  if (id === undefined) throw notFound("A service's key stands for no user. Name one in place of `me`.")
  return id
}

export const requireUser = async ({ ctx, user }: UserVisit): Promise<User> =>
  requireExisting('user', await ctx.db.read(findUser(user.sql)))

export const userRule = (
  who: string,
  allows: (caller: Caller, user: UserId | undefined) => boolean,
): Rule<UserVisit, KnownCaller> =>
  rule(who, (caller, { user }: UserVisit) => allows(caller, user.idFor(caller)))
