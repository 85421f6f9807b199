import { and, eq, gt, isNull, sql } from 'drizzle-orm'
import { auditEntry } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { followRights } from '../../auth/credentials/credentials.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import type { Context } from '../../context.ts'
import type { Ref } from '../../db/database.ts'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import { groups, memberships } from '../../db/schema/accounts.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { all, one, orm, run, type Statement } from '../../db/statement.ts'
import type { GroupId } from '../../ids.ts'
import { followDeletion } from '../deletion.ts'
import type { Saved } from '../edits.ts'
import { refuseRetired, requireExisting } from '../retired-ids.ts'

export type Group = typeof groups.$inferSelect
export type GroupRef = Ref<Group | undefined>

/** Finds a deleted group too. */
export const findGroup = (id: GroupId): Statement<Group | undefined> =>
  one(orm.select().from(groups).where(eq(groups.id, id)))

export function listGroups({ limit, cursor = '' }: PageRequest): Statement<Page<Group>> {
  const query = orm
    .select()
    .from(groups)
    .where(and(gt(groups.id, sql`${cursor}`), isNull(groups.deletedAt)))
  return paged(all(query.orderBy(groups.id).limit(limit + 1)), limit, ({ id }) => id)
}

export function putGroup(
  ctx: Context,
  caller: KnownCaller,
  { id, row }: { id: GroupId; row: GroupRef },
  title: string | null,
  precondition: Precondition,
): Promise<Saved<Group>> {
  return revise(row, async (current) => {
    refuseRetired('group', current)
    precondition(current?.version)
    const group = { id, createdAt: Date.now(), deletedAt: null, ...current, title, version: newVersion() }
    const action = current ? 'group.update' : 'group.create'
    await ctx.db.commit(
      ...recheck(caller),
      ...store(current, group),
      auditEntry(ctx, caller, action, { group: id, title }),
    )
    return { row: group, created: !current }
  })
}

export function deleteGroup(
  ctx: Context,
  caller: KnownCaller,
  row: GroupRef,
  precondition: Precondition,
): Promise<void> {
  return revise(row, async (current) => {
    const group = requireExisting('group', current)
    precondition(group.version)
    const { id } = group
    await ctx.db.commit(
      ...recheck(caller),
      ...store(group, { ...group, version: newVersion(), deletedAt: Date.now() }),
      // Expire the memberships before deleting them, so that `followRights` can still find the members'
      // tickets.
      run(orm.update(memberships).set({ notAfter: 0 }).where(eq(memberships.groupId, id))),
      followRights(
        ctx,
        sql`${credentials.userId} in (select user_id from ${memberships} where group_id = ${id})`,
      ),
      ...followDeletion(ctx, 'group', id),
      auditEntry(ctx, caller, 'group.delete', { group: id }),
    )
  })
}

const store = (before: Group | undefined, group: Group): Statement<void>[] => [
  unchanged(groups.version, eq(groups.id, group.id), before?.version),
  run(orm.insert(groups).values(group).onConflictDoUpdate({ target: groups.id, set: group })),
]
