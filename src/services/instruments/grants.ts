// A grant lets a user or a group use or manage an instrument, optionally for a limited period.

import { and, eq, type SQL, sql } from 'drizzle-orm'
import { auditEntry, type Subject } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { followRights } from '../../auth/credentials/credentials.ts'
import { isAdmin } from '../../auth/policy/policy.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import type { Context } from '../../context.ts'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { grants } from '../../db/schema/instruments.ts'
import { all, one, orm, run, type Statement } from '../../db/statement.ts'
import type { GroupId, InstrumentId, UserId } from '../../ids.ts'
import { forbidden, notFound } from '../../problem.ts'
import { toOptionalRfc3339 } from '../../time.ts'
import type { Saved } from '../edits.ts'
import { mustExist } from '../retired-ids.ts'

export type Grant = typeof grants.$inferSelect
export type GrantTerms = Pick<Grant, 'role' | 'notBefore' | 'notAfter'>

export type GrantKey = { readonly serviceId: InstrumentId } & (
  | { readonly kind: 'user'; readonly granteeId: UserId }
  | { readonly kind: 'group'; readonly granteeId: GroupId }
)

const byKey = ({ serviceId, kind, granteeId }: GrantKey): SQL | undefined =>
  and(eq(grants.serviceId, serviceId), eq(grants.kind, kind), eq(grants.granteeId, granteeId))

const findGrant = (key: GrantKey): Statement<Grant | undefined> =>
  one(orm.select().from(grants).where(byKey(key)))

export function listGrants(
  instrument: InstrumentId,
  { limit, cursor = '' }: PageRequest,
): Statement<Page<Grant>> {
  const [kind, grantee = ''] = cursor.split(':')
  const after = sql`(${grants.kind}, ${grants.granteeId}) > (${kind}, ${grantee})`
  const query = orm
    .select()
    .from(grants)
    .where(and(eq(grants.serviceId, instrument), after))
  const page = query.orderBy(grants.kind, grants.granteeId).limit(limit + 1)
  return paged(all(page), limit, (grant) => `${grant.kind}:${grant.granteeId}`)
}

export const getGrant = async (ctx: Context, key: GrantKey): Promise<Grant> =>
  requireGrant(key, await ctx.db.read(findGrant(key)))

export function putGrant(
  ctx: Context,
  caller: KnownCaller,
  key: GrantKey,
  terms: GrantTerms,
  precondition: Precondition,
): Promise<Saved<Grant>> {
  return revise(ctx.db.defer(findGrant(key)), async (current) => {
    authorize(caller, current?.role, terms.role)
    precondition(current?.version)
    const grant = { ...key, ...terms, version: newVersion() }
    const target = [grants.serviceId, grants.kind, grants.granteeId]
    const period = {
      not_before: toOptionalRfc3339(terms.notBefore),
      not_after: toOptionalRfc3339(terms.notAfter),
    }
    await ctx.db.commit(
      ...recheck(caller, key.serviceId),
      mustExist('service', key.serviceId),
      mustExist(key.kind, key.granteeId),
      unchanged(grants.version, byKey(key), current?.version),
      run(orm.insert(grants).values(grant).onConflictDoUpdate({ target, set: grant })),
      followRights(ctx, affectedBy(key)),
      auditEntry(ctx, caller, 'grant.set', { ...subjectOf(key), role: terms.role, ...period }),
    )
    return { row: grant, created: !current }
  })
}

export function deleteGrant(
  ctx: Context,
  caller: KnownCaller,
  key: GrantKey,
  precondition: Precondition,
): Promise<void> {
  return revise(ctx.db.defer(findGrant(key)), async (current) => {
    const { role, version } = requireGrant(key, current)
    authorize(caller, role)
    precondition(version)
    await ctx.db.commit(
      ...recheck(caller, key.serviceId),
      unchanged(grants.version, byKey(key), version),
      run(orm.delete(grants).where(byKey(key))),
      followRights(ctx, affectedBy(key)),
      auditEntry(ctx, caller, 'grant.delete', { ...subjectOf(key), role }),
    )
  })
}

function requireGrant(key: GrantKey, grant: Grant | undefined): Grant {
  if (!grant) throw notFound(`The ${key.kind} ${key.granteeId} has no grant for ${key.serviceId}.`)
  return grant
}

function authorize(caller: KnownCaller, ...roles: (Grant['role'] | undefined)[]): void {
  if (roles.includes('manager') && !isAdmin(caller))
    throw forbidden('Only an admin can make or change a manager.')
}

const affectedBy = (key: GrantKey): SQL | undefined =>
  and(
    eq(credentials.serviceId, key.serviceId),
    key.kind === 'user' ? eq(credentials.userId, key.granteeId) : undefined,
  )

const subjectOf = (key: GrantKey): Subject =>
  key.kind === 'user'
    ? { service: key.serviceId, user: key.granteeId }
    : { service: key.serviceId, group: key.granteeId }
