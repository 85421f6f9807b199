// Lists revoked tickets, for instruments that verify a ticket's signature themselves.

import { and, eq, gt, lte } from 'drizzle-orm'
import { ofKind } from '../../auth/credentials/credentials.ts'
import type { Context } from '../../context.ts'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { all, mapped, orm } from '../../db/statement.ts'
import type { InstrumentId } from '../../ids.ts'
import { revocationsCopy } from '../../storage/edge.ts'
import { CLOCK_SKEW, SECOND } from '../../time.ts'

export const REVOCATIONS_PAGE = 1000
export const MAX_LAG = 30 * SECOND

export interface Revocations extends Page<string> {
  readonly asOf: number
}

/**
 * The ids of tickets that ended before their `exp`. The first page, which instruments poll, is cached in KV.
 */
export function listRevocations(
  ctx: Context,
  instrument: InstrumentId,
  page: PageRequest,
): Promise<Revocations> {
  if (page.cursor !== undefined || page.limit !== REVOCATIONS_PAGE) return read(ctx, instrument, page)
  return ctx.edge.through(revocationsCopy(instrument), async () => {
    const value = await read(ctx, instrument, page)
    return { value, until: value.asOf + MAX_LAG }
  })
}

async function read(
  ctx: Context,
  instrument: InstrumentId,
  { limit, cursor = '' }: PageRequest,
): Promise<Revocations> {
  const { id, serviceId, endsAt, expiresAt } = credentials
  const asOf = Date.now()
  const endedEarly = and(lte(endsAt, asOf), gt(expiresAt, endsAt), gt(expiresAt, asOf - CLOCK_SKEW))
  const query = orm
    .select({ id })
    .from(credentials)
    .where(and(eq(serviceId, instrument), ofKind('ticket'), endedEarly, gt(id, cursor)))
  const ids = mapped(all(query.orderBy(id).limit(limit + 1)), (rows) => rows.map((row) => row.id))
  return { ...(await ctx.db.read(paged(ids, limit, String))), asOf }
}
