// An audience is whom an item is shared with: one user or one group.

import { type SQL, type SQLWrapper, sql } from 'drizzle-orm'
import { memberships } from '../../db/schema/accounts.ts'
import { shares } from '../../db/schema/sharing.ts'
import type { IdSql } from './rights.ts'

export type AudienceKind = 'user' | 'group'

export const audience = (kind: AudienceKind, id: string): string => `${kind}:${id}`

/** Selects the column `audience`: one row for the user, and one for each group that they are in now. */
export const audiencesOf = (user: IdSql): SQL => sql`
  select 'user:' || ${user} as audience
  union all select 'group:' || m.group_id from ${memberships} m
    where m.user_id = ${user} and (m.not_after is null or m.not_after > ${Date.now()})`

/** Most items are shared with nobody. The first test saves them a lookup for each of the user's groups. */
export const sharedWith = (user: IdSql, itemSeq: SQLWrapper): SQL => sql`(
  exists (select 1 from ${shares} s where s.item_seq = ${itemSeq})
  and exists (select 1 from ${shares} s where s.item_seq = ${itemSeq} and s.audience in (${audiencesOf(user)})))`
