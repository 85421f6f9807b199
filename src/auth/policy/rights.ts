// Who may use or manage an instrument, as SQL, so that a write can check the right in its own statement.

import { type SQL, type SQLWrapper, sql } from 'drizzle-orm'
import type { GroupId } from '../../ids.ts'
import { FOREVER } from '../../time.ts'

/** An id, or an expression that yields one. */
export type IdSql = string | SQLWrapper

/** A time, or an expression that yields one. */
export type TimeSql = number | SQL

/** One reason for which a user may use an instrument, from `starts` until just before `ends`. */
export interface Entitlement {
  readonly role: 'user' | 'manager' | 'open'
  readonly group_id: GroupId | null
  readonly starts: number
  readonly ends: number
}

const forever = sql.raw(String(FOREVER))

export function entitlements(user: IdSql, instrument: IdSql): SQL {
  return sql`
    select g.role, null as group_id, coalesce(g.not_before, 0) as starts, coalesce(g.not_after, ${forever}) as ends
      from grants g where g.service_id = ${instrument} and g.kind = 'user' and g.grantee_id = ${user}
    union all
    select g.role, m.group_id, coalesce(g.not_before, 0),
        min(coalesce(g.not_after, ${forever}), coalesce(m.not_after, ${forever}))
      from memberships m cross join grants g
      where m.user_id = ${user} and g.service_id = ${instrument} and g.kind = 'group' and g.grantee_id = m.group_id
    union all
    select 'open', null, 0, ${forever} from services s where s.id = ${instrument} and s.open`
}

export const isActiveUser = (user: IdSql): SQL =>
  sql`exists (select 1 from users u where u.id = ${user} and not u.disabled and u.deleted_at is null)`

export const managesNow = (user: IdSql, instrument: IdSql, now: TimeSql = Date.now()): SQL => sql`exists (
  select 1 from (${entitlements(user, instrument)})
    where role = 'manager' and starts <= ${now} and ${now} < ends)`

/**
 * The first instant from `now` on that none of `periods` covers, or 0 if none covers `now`. Periods that
 * touch or overlap count as one. The only candidates for that instant are `now` and the ends of the periods.
 */
const coveredUntil = (periods: SQL, user: IdSql, now: TimeSql): SQL<number> => sql`(
  with periods as materialized (${periods})
  select iif(min(at) > ${now} and ${isActiveUser(user)}, min(at), 0)
  from (select ${now} as at union all select distinct ends from periods where ends > ${now})
  where not exists (select 1 from periods where starts <= at and at < ends))`

/** Until when the user may use the instrument without a break; 0 if they may not use it now. */
export const accessUntil = (user: IdSql, instrument: IdSql, now: TimeSql): SQL<number> =>
  coveredUntil(entitlements(user, instrument), user, now)

/** Like `accessUntil`, for managing the instrument. */
export const managerUntil = (user: IdSql, instrument: IdSql, now: TimeSql): SQL<number> =>
  coveredUntil(sql`select * from (${entitlements(user, instrument)}) where role = 'manager'`, user, now)
