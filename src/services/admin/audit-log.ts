// Reads the audit log. Entries are written with `auditEntry` of src/auth/audit.ts.

import { and, desc, eq, gte, lt, type SQL, sql } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import type { Page, PageRequest } from '../../db/page.ts'
import { audit } from '../../db/schema/credentials.ts'
import { all, one, orm, sqlList } from '../../db/statement.ts'
import type { InstrumentId, UserId } from '../../ids.ts'

// One filter uses an index. A page tests at most this many of its entries against the other filters.
const MAX_SCANNED_ROWS = 5000

export type AuditEntry = typeof audit.$inferSelect

export interface AuditFilter {
  readonly actor?: string | undefined
  readonly user?: UserId | undefined
  /** Matches entries about any of these instruments. */
  readonly services?: readonly InstrumentId[] | undefined
  /** One action, such as `ticket.create`, or a prefix, such as `ticket`. */
  readonly action?: string | undefined
  readonly since?: number | undefined
  readonly until?: number | undefined
}

type Position = readonly [at: number, seq: number]

const positionOf = ({ at, seq }: { at: number; seq: number }): string => `${at}.${seq}`

/** Newest first. A short or even empty page may still have a next page. */
export async function listAudit(
  ctx: Context,
  filter: AuditFilter,
  page: PageRequest<Position>,
): Promise<Page<AuditEntry>> {
  const { limit, cursor } = page
  const { actor, user, services, action, since, until } = filter
  const [onlyInstrument] = services?.length === 1 ? services : []
  const [indexed, ...others] = [
    user && eq(audit.userId, user),
    actor && eq(audit.actor, actor),
    onlyInstrument && eq(audit.serviceId, onlyInstrument),
  ].filter((condition): condition is SQL => Boolean(condition))
  const along = and(
    indexed,
    since === undefined ? undefined : gte(audit.at, since),
    until === undefined ? undefined : lt(audit.at, until),
    cursor && sql`(${audit.at}, ${audit.seq}) < (${cursor[0]}, ${cursor[1]})`,
  )
  const wanted = and(
    ...others,
    services && sql`${audit.serviceId} in ${sqlList(services)}`,
    action === undefined ? undefined : sql`instr(${audit.action} || '.', ${`${action}.`}) = 1`,
  )

  const newestFirst = [desc(audit.at), desc(audit.seq)]
  const scanned = orm
    .select()
    .from(audit)
    .where(along)
    .orderBy(...newestFirst)
    .limit(MAX_SCANNED_ROWS)
  // The subquery takes the table's name, so that the same conditions and columns apply to it.
  const window = scanned.as('audit')
  const found = await ctx.db.read(
    all(
      orm
        .select()
        .from(window)
        .where(wanted)
        .orderBy(...newestFirst)
        .limit(limit + 1),
    ),
  )
  const rows = found.slice(0, limit)
  const lastScanned = orm
    .select({ at: audit.at, seq: audit.seq })
    .from(audit)
    .where(along)
    .orderBy(...newestFirst)
  const last =
    found.length > limit
      ? rows.at(-1)
      : wanted && (await ctx.db.read(one(lastScanned.limit(1).offset(MAX_SCANNED_ROWS - 1))))
  return { rows, next: last && positionOf(last) }
}
