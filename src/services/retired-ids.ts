import { sql } from 'drizzle-orm'
import { groups, users } from '../db/schema/accounts.ts'
import { services } from '../db/schema/directory.ts'
import { must, raw, type Statement } from '../db/statement.ts'
import { conflict, notFound, type Problem } from '../problem.ts'

const TABLES = { user: users, group: groups, service: services }
export type Kind = keyof typeof TABLES

interface Retirable {
  readonly id: string
  readonly deletedAt: number | null
}

const noSuch = (kind: Kind, id?: string): Problem =>
  notFound(id === undefined ? `There is no such ${kind}.` : `There is no ${kind} ${id}.`)

/** The row, unless it is absent or deleted. */
export function existing<Row extends Retirable>(kind: Kind, row: Row | undefined): Row {
  if (!row || row.deletedAt !== null) throw noSuch(kind, row?.id)
  return row
}

export const retiredAdvice = (kind: Kind, id: string): string =>
  `The ${kind} ${id} was deleted, and an id is not given out twice. POST /${kind}s/${id}/restore brings it back.`

/** Whoever got a deleted id would inherit its history, and whatever still trusts that name. */
export function refuseRetired(kind: Kind, row: Retirable | undefined): void {
  if (row && row.deletedAt !== null) throw conflict('id_retired', retiredAdvice(kind, row.id))
}

/** The row, if it is there to be restored. */
export function retired<Row extends Retirable>(kind: Kind, row: Row | undefined): Row {
  if (!row) throw noSuch(kind)
  if (row.deletedAt === null) throw conflict('not_deleted', `The ${kind} ${row.id} has not been deleted.`)
  return row
}

/** Fails the batch with 404 if what it refers to is absent or has just been deleted. */
export const mustExist = (kind: Kind, id: string): Statement<void> =>
  must(sql`exists (select 1 from ${TABLES[kind]} where id = ${id} and deleted_at is null)`, noSuch(kind, id))

/** Those that were deleted last. */
export const listRetired = (kind: Kind, limit: number): Statement<{ id: string; deletedAt: number }[]> =>
  raw(sql`select id, deleted_at as deletedAt from ${TABLES[kind]}
    where deleted_at is not null order by deleted_at desc limit ${limit}`)
