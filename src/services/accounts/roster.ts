// Imports a roster, such as a class list: it creates the users, groups and memberships, and invites new
// users.

import { type SQL, sql } from 'drizzle-orm'
import { auditEntries } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { followRights, type Issued } from '../../auth/credentials/credentials.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import type { Context } from '../../context.ts'
import { editConflict, newVersion, revise } from '../../db/revise.ts'
import { groups, memberships, users } from '../../db/schema/accounts.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { insertRows, mapped, must, type Statement, selectRaw, sqlList } from '../../db/statement.ts'
import type { GroupId, UserId } from '../../ids.ts'
import { toOptionalRfc3339 } from '../../time.ts'
import { retiredAdvice } from '../retired-ids.ts'
import { type Enrolment, onePerUser, rosterProblem } from './roster-rows.ts'
import { newInvitation } from './sign-in/invitations.ts'

export interface Imported {
  readonly users: (Enrolment & { isNew: boolean; invitation: Issued | undefined })[]
  readonly newGroups: GroupId[]
}

/** Imports all rows or none. An existing user's account stays as it is, but the user joins the groups. */
export function importRoster(
  ctx: Context,
  caller: KnownCaller,
  rows: readonly Enrolment[],
  dryRun: boolean,
): Promise<Imported> {
  const enrolments = onePerUser(rows)
  const groupIds = [...new Set(enrolments.flatMap((user) => user.memberships.map(({ group }) => group)))]
  const known = knownIds(
    enrolments.map(({ id }) => id),
    groupIds,
  )

  return revise(
    ctx.db.defer(
      mapped(selectRaw<{ ids: string }>(sql`select ${known} as ids`), ([row]) => row?.ids ?? '{}'),
    ),
    async (ids) => {
      const isDeleted: Record<string, number | undefined> = JSON.parse(ids)
      refuseDeleted(enrolments, isDeleted)
      const imported = {
        newGroups: groupIds.filter((id) => isDeleted[`group ${id}`] === undefined),
        users: enrolments.map((user) => {
          const isNew = isDeleted[`user ${user.id}`] === undefined
          return { ...user, isNew, invitation: isNew && !dryRun ? newInvitation(user.id) : undefined }
        }),
      }
      if (!dryRun) {
        const unchanged = must(sql`${known} = ${ids}`, editConflict)
        await ctx.db.commit(...recheck(caller), unchanged, ...writes(ctx, caller, imported))
      }
      return imported
    },
  )
}

/** A JSON object with an entry for each id that has a row, such as `"user ada": 0`. 1 means deleted. */
const knownIds = (userIds: UserId[], groupIds: GroupId[]): SQL => sql`(
  select json_group_object(name, deleted) from (
    select 'user ' || id as name, deleted_at is not null as deleted from ${users} where id in ${sqlList(userIds)}
    union all
    select 'group ' || id, deleted_at is not null from ${groups} where id in ${sqlList(groupIds)}
    order by name))`

function refuseDeleted(enrolments: Enrolment[], isDeleted: Record<string, number | undefined>): void {
  const errors = enrolments.flatMap(({ row, id, memberships }) => [
    ...(isDeleted[`user ${id}`] ? [{ row, column: 'id', detail: retiredAdvice('user', id) }] : []),
    ...memberships
      .filter(({ group }) => isDeleted[`group ${group}`])
      .map(({ group }) => ({ row, column: 'groups', detail: retiredAdvice('group', group) })),
  ])
  if (errors.length > 0) throw rosterProblem(errors)
}

function writes(ctx: Context, caller: KnownCaller, imported: Imported): Statement<unknown>[] {
  const now = Date.now()
  const fresh = { version: newVersion(), createdAt: now }
  const newcomers = imported.users.filter(({ isNew }) => isNew)
  const others = imported.users.filter(({ isNew }) => !isNew).map(({ id }) => id)
  const joins = imported.users.flatMap(({ id, memberships }) =>
    memberships.map(({ group, notAfter }) => ({
      groupId: group,
      userId: id,
      notAfter,
      version: fresh.version,
    })),
  )
  // A roster that gives no end date must not remove the end date of a membership that is still running.
  const renew = `on conflict do update set not_after = excluded.not_after, version = excluded.version
    where excluded.not_after is not null or not_after <= ${now}`
  const accounts = newcomers.map(({ id, name, email, quotaBytes }) => ({ id, name, email, quotaBytes }))
  return [
    ...insertRows(
      groups,
      imported.newGroups.map((id) => ({ id, ...fresh })),
    ),
    ...insertRows(
      users,
      accounts.map((account) => ({ ...account, admin: false, disabled: false, ...fresh })),
    ),
    ...insertRows(
      credentials,
      newcomers.flatMap(({ invitation }) => invitation?.credential ?? []),
    ),
    ...insertRows(memberships, joins, renew),
    followRights(ctx, sql`${credentials.userId} in ${sqlList(others)}`),
    ...auditEntries(
      ctx,
      caller,
      'group.create',
      imported.newGroups.map((group) => ({ group, roster: true })),
    ),
    ...auditEntries(
      ctx,
      caller,
      'user.create',
      newcomers.map(({ id }) => ({ user: id, roster: true })),
    ),
    ...auditEntries(
      ctx,
      caller,
      'membership.set',
      joins.map(({ userId, groupId, notAfter }) => ({
        user: userId,
        group: groupId,
        not_after: toOptionalRfc3339(notAfter),
        roster: true,
      })),
    ),
  ]
}
