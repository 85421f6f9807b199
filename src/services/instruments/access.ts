import { type SQL, sql } from 'drizzle-orm'
import {
  type Entitlement,
  entitlements,
  type IdSql,
  isActiveUser,
  managesNow,
} from '../../auth/policy/rights.ts'
import { lookUp } from '../../db/look-up.ts'
import { prepared } from '../../db/prepared.ts'
import { mapped, type Statement, selectRaw } from '../../db/statement.ts'
import type { GroupId, InstrumentId, UserId } from '../../ids.ts'

export const REASONS = ['grant', 'group', 'open', 'not_yet', 'expired', 'no_grant', 'inactive_user'] as const

export interface Access {
  readonly allowed: boolean
  readonly reason: (typeof REASONS)[number]
  /** The group whose grant is the reason, if any. */
  readonly group: GroupId | null
  /** When the current access ends. */
  readonly until: number | null
  /** When access begins, if it has not begun yet. */
  readonly from: number | null
}

const findPeriods = prepared((user: SQL, instrument: SQL) => {
  const periods = sql<Entitlement[]>`json_group_array(json_object(
    'role', role, 'group_id', group_id, 'starts', starts, 'ends', ends))`
  return lookUp(
    { active: sql<number>`${isActiveUser(user)}`, periods },
    sql`from (${entitlements(user, instrument)}) where starts < ends`,
  )
})

/** May this user use this instrument now, why, and until when? */
export function checkAccess(user: IdSql, instrument: InstrumentId): Statement<Access> {
  const now = Date.now()
  return mapped(findPeriods(user, instrument), (row) =>
    row?.active ? explain(row.periods, now) : refusal('inactive_user'),
  )
}

function explain(periods: Entitlement[], now: number): Access {
  const [longest] = periods
    .filter(({ starts, ends }) => starts <= now && now < ends)
    .sort((a, b) => b.ends - a.ends)
  if (longest) {
    const granted = longest.group_id === null ? 'grant' : 'group'
    const reason = longest.role === 'open' ? 'open' : granted
    return { allowed: true, reason, group: longest.group_id, until: firstGap(periods, now), from: null }
  }
  const [soonest] = periods.filter(({ starts }) => starts > now).sort((a, b) => a.starts - b.starts)
  if (soonest) return { ...refusal('not_yet'), group: soonest.group_id, from: soonest.starts }
  return refusal(periods.length > 0 ? 'expired' : 'no_grant')
}

/**
 * When the user's unbroken access ends. Writes compute the same in SQL with `accessUntil`. Reads do it here,
 * to avoid the temporary tables that the SQL needs.
 */
const firstGap = (periods: Entitlement[], now: number): number =>
  periods
    .toSorted((a, b) => a.starts - b.starts)
    .reduce((until, { starts, ends }) => (starts <= until ? Math.max(until, ends) : until), now)

const refusal = (reason: Access['reason']): Access => ({
  allowed: false,
  reason,
  group: null,
  until: null,
  from: null,
})

export function managedInstruments(user: UserId): Statement<InstrumentId[]> {
  const query = sql`select id from services candidate where ${managesNow(user, sql`candidate.id`)}`
  return mapped(selectRaw<{ id: InstrumentId }>(query), (rows) => rows.map(({ id }) => id))
}
