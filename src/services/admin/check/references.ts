// The queries with which objects.ts learns what D1 knows about the objects in R2.

import { type SQL, sql } from 'drizzle-orm'
import { items, looseObjects, revisions } from '../../../db/schema/items.ts'
import { uploads } from '../../../db/schema/uploads.ts'
import { mapped, type Statement, selectRaw } from '../../../db/statement.ts'

/** An object that should be in R2, according to a row in D1. */
export interface Reference {
  readonly key: string
  readonly size: number
  readonly sha256: string | null
  readonly item: string
  /** For a metadata document. */
  readonly revision: number | null
  /** For a piece of an upload's tail. */
  readonly upload: string | null
}

/** Builds a condition that selects keys, given the SQL expression for a key. */
export type Keys = (key: SQL) => SQL

/**
 * The first `limit` references, in the order in which R2 lists keys. An upload's tail that is not valid JSON
 * is skipped here, and reported by the check of rows.
 */
export function findReferences(keys: Keys, limit: number): Statement<Reference[]> {
  const first = (query: SQL): SQL => sql`select * from (${query} order by 1 limit ${limit})`
  const files = sql`select object_key as key, size, sha256, id as item, null as revision, null as upload
    from ${items} where ${keys(sql`object_key`)}`
  const documents = sql`select r.object_key, r.size, r.sha256, id, number, null
    from ${revisions} r cross join ${items} on seq = item_seq where ${keys(sql`r.object_key`)}`
  const tails = sql`select value ->> 'key', value ->> 'size', value ->> 'sha256', item_id, null, u.id
    from ${uploads} u, json_each(iif(json_valid(tail), tail, '[]')) piece
    where object_key > '' and iif(piece.type = 'object', ${keys(sql`value ->> 'key'`)}, false)`
  return selectRaw(first(sql`${first(files)} union all ${first(documents)} union all ${first(tails)}`))
}

const keySet = (query: SQL): Statement<Set<string>> =>
  mapped(selectRaw<{ key: string }>(query), (rows) => new Set(rows.map(({ key }) => key)))

/** The keys that the sweep will remove, unless a write in progress commits first. */
export const findLoose = (keys: Keys): Statement<Set<string>> =>
  keySet(sql`select key from ${looseObjects} where ${keys(sql`key`)}`)

/**
 * The keys of unfinished uploads. Their objects appear when the parts are joined, just before an item refers
 * to them.
 */
export const findAssembling = (keys: Keys): Statement<Set<string>> =>
  keySet(sql`select object_key as key from ${uploads} where ${keys(sql`object_key`)}`)

export function describe({ revision, upload }: Reference): string {
  if (upload !== null) return `A piece of /uploads/${upload}`
  return revision === null ? "The item's file" : `Revision ${revision} of the item's metadata`
}
