// A deleted user, group or instrument keeps its row, marked as deleted, and its id is "retired". This module
// tells such rows from live ones, and restores them.

import { sql } from 'drizzle-orm'
import { auditEntry } from '../auth/audit.ts'
import type { KnownCaller } from '../auth/caller.ts'
import { recheck } from '../auth/policy/recheck.ts'
import type { Context } from '../context.ts'
import type { Ref } from '../db/database.ts'
import { newVersion, revise, unchanged } from '../db/revise.ts'
import { groups, users } from '../db/schema/accounts.ts'
import { instruments } from '../db/schema/instruments.ts'
import { must, orm, run, type Statement, selectRaw } from '../db/statement.ts'
import { conflict, notFound, type Problem } from '../problem.ts'
import { sweepStaleShares } from './stale-shares.ts'

const TABLES = { user: users, group: groups, service: instruments }
export type Kind = keyof typeof TABLES

interface Retirable {
  readonly id: string
  readonly deletedAt: number | null
}

const noSuch = (kind: Kind, id?: string): Problem =>
  notFound(id === undefined ? `There is no such ${kind}.` : `There is no ${kind} ${id}.`)

/** The row, unless it is absent or deleted. */
export function requireExisting<Row extends Retirable>(kind: Kind, row: Row | undefined): Row {
  if (!row || row.deletedAt !== null) throw noSuch(kind, row?.id)
  return row
}

export const retiredAdvice = (kind: Kind, id: string): string =>
  `The ${kind} ${id} was deleted, and an id is not given out twice. POST /${kind}s/${id}/restore brings it back.`

/**
 * A deleted id is never reused: its new holder would inherit its history, and the trust placed in that name.
 */
export function refuseRetired(kind: Kind, row: Retirable | undefined): void {
  if (row && row.deletedAt !== null) throw conflict('id_retired', retiredAdvice(kind, row.id))
}

/** Only the row itself comes back. The password, credentials, members, grants and shares are gone. */
export function restoreRetired<Row extends Retirable & { readonly version: string }>(
  ctx: Context,
  caller: KnownCaller,
  kind: Kind,
  ref: Ref<Row | undefined>,
): Promise<Row> {
  const table = TABLES[kind]
  return revise(ref, async (row) => {
    if (!row) throw noSuch(kind)
    if (row.deletedAt === null) throw conflict('not_deleted', `The ${kind} ${row.id} has not been deleted.`)
    while ((await sweepStaleShares(ctx)).more);
    const changes = { deletedAt: null, version: newVersion() }
    const byId = sql`id = ${row.id}`
    await ctx.db.commit(
      ...recheck(caller),
      unchanged(table.version, byId, row.version),
      run(orm.update(table).set(changes).where(byId)),
      auditEntry(ctx, caller, `${kind}.restore`, { [kind]: row.id }),
    )
    return { ...row, ...changes }
  })
}

/** Fails the batch with 404 if the user, group or instrument is absent or has just been deleted. */
export const mustExist = (kind: Kind, id: string): Statement<void> =>
  must(sql`exists (select 1 from ${TABLES[kind]} where id = ${id} and deleted_at is null)`, () =>
    noSuch(kind, id),
  )

/** The most recently deleted first. */
export const listRetired = (kind: Kind, limit: number): Statement<{ id: string; deletedAt: number }[]> =>
  selectRaw(sql`select id, deleted_at as deletedAt from ${TABLES[kind]}
    where deleted_at is not null order by deleted_at desc limit ${limit}`)
