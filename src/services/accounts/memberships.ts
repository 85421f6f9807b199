import { and, eq, gt, type SQL, sql } from 'drizzle-orm'
import { auditEntry } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { followRights } from '../../auth/credentials/credentials.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import type { Context } from '../../context.ts'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import { memberships } from '../../db/schema/accounts.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { all, one, orm, run, type Statement } from '../../db/statement.ts'
import type { GroupId, UserId } from '../../ids.ts'
import { notFound } from '../../problem.ts'
import { toOptionalRfc3339 } from '../../time.ts'
import type { Saved } from '../edits.ts'
import { mustExist } from '../retired-ids.ts'

export type Membership = typeof memberships.$inferSelect
export type MembershipKey = Pick<Membership, 'groupId' | 'userId'>

const byKey = ({ groupId, userId }: MembershipKey): SQL | undefined =>
  and(eq(memberships.groupId, groupId), eq(memberships.userId, userId))

const findMembership = (key: MembershipKey): Statement<Membership | undefined> =>
  one(orm.select().from(memberships).where(byKey(key)))

/** A group's members or a user's groups, including memberships that have ended recently. */
export function listMemberships(
  of: { group: GroupId } | { user: UserId },
  { limit, cursor = '' }: PageRequest,
): Statement<Page<Membership>> {
  const whose = 'group' in of ? eq(memberships.groupId, of.group) : eq(memberships.userId, of.user)
  const key = 'group' in of ? 'userId' : 'groupId'
  const query = orm
    .select()
    .from(memberships)
    .where(and(whose, gt(memberships[key], sql`${cursor}`)))
  return paged(all(query.orderBy(memberships[key]).limit(limit + 1)), limit, (row) => row[key])
}

export const getMembership = async (ctx: Context, key: MembershipKey): Promise<Membership> =>
  requireMembership(key, await ctx.db.read(findMembership(key)))

export function putMembership(
  ctx: Context,
  caller: KnownCaller,
  key: MembershipKey,
  notAfter: number | null,
  precondition: Precondition,
): Promise<Saved<Membership>> {
  const { groupId: group, userId: user } = key
  return revise(ctx.db.defer(findMembership(key)), async (current) => {
    precondition(current?.version)
    const membership = { ...key, notAfter, version: newVersion() }
    const target = [memberships.groupId, memberships.userId]
    await ctx.db.commit(
      ...recheck(caller),
      mustExist('group', group),
      mustExist('user', user),
      unchanged(memberships.version, byKey(key), current?.version),
      run(orm.insert(memberships).values(membership).onConflictDoUpdate({ target, set: membership })),
      followRights(ctx, eq(credentials.userId, user)),
      auditEntry(ctx, caller, 'membership.set', { user, group, not_after: toOptionalRfc3339(notAfter) }),
    )
    return { row: membership, created: !current }
  })
}

export function deleteMembership(
  ctx: Context,
  caller: KnownCaller,
  key: MembershipKey,
  precondition: Precondition,
): Promise<void> {
  return revise(ctx.db.defer(findMembership(key)), async (current) => {
    const { version, groupId: group, userId: user } = requireMembership(key, current)
    precondition(version)
    await ctx.db.commit(
      ...recheck(caller),
      unchanged(memberships.version, byKey(key), version),
      run(orm.delete(memberships).where(byKey(key))),
      followRights(ctx, eq(credentials.userId, user)),
      auditEntry(ctx, caller, 'membership.delete', { user, group }),
    )
  })
}

function requireMembership(
  { groupId, userId }: MembershipKey,
  membership: Membership | undefined,
): Membership {
  if (!membership) throw notFound(`${userId} is not a member of ${groupId}.`)
  return membership
}
