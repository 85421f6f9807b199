import { type SQL, type SQLWrapper, sql } from 'drizzle-orm'
import { memberships } from '../../db/schema/accounts.ts'
import { shares } from '../../db/schema/sharing.ts'
import type { IdSql } from './rights.ts'

// An audience is whom an item is shared with: one user or one group.

export type AudienceKind = 'user' | 'group'

export const audience = (kind: AudienceKind, id: string): string => `${kind}:${id}`

/** Selects `audience`: the user's own, and those of the groups that they are in now. */
export const audiencesOf = (user: IdSql): SQL => sql`
  select 'user:' || ${user} as audience
  union all select 'group:' || m.group_id from ${memberships} m
    where m.user_id = ${user} and (m.not_after is null or m.not_after > ${Date.now()})`

/** The first test spares the many items that are shared with nobody a probe for each of the user's groups. */
export const sharedWith = (user: IdSql, itemSeq: SQLWrapper): SQL => sql`(
  exists (select 1 from ${shares} s where s.item_seq = ${itemSeq})
  and exists (select 1 from ${shares} s where s.item_seq = ${itemSeq} and s.audience in (${audiencesOf(user)})))`
