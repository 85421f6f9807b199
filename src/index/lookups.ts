// Turns the lookups of a query plan into SQL over the table `postings`. In all of these fragments, `l` is a
// lookup and `p` is a posting.

import { type SQL, sql } from 'drizzle-orm'
import { postings } from '../db/schema/search.ts'
import type { Lookup } from '../query/plan.ts'

/** Writes an integer that we computed into the SQL text, because D1 allows only 100 parameters. */
export const literal = (whole: number): SQL => sql.raw(String(Math.trunc(whole)))

export function lookupRows(lookups: readonly Lookup[]): SQL {
  const rows = lookups.map(({ name, parents, low, high, needle }) => [name, parents, low, high, needle])
  return sql`(select value ->> 0 as name, value ->> 1 as parents, value ->> 2 as low, value ->> 3 as high,
    value ->> 4 as needle from json_each(${JSON.stringify(rows)}))`
}

/**
 * The lookups as a common table expression. Most of a term's keys occur in no document of a facility, so the
 * lookups for those keys are dropped here.
 */
export const lookupTable = (table: SQL, lookups: readonly Lookup[]): SQL =>
  sql`${table} as materialized (
    select * from ${lookupRows(lookups)} l where exists (select 1 from ${postings} p where p.name = l.name))`

/** Forces the use of the primary key. SQLite's planner might otherwise scan every posting of a name. */
export const POSTINGS_BY_ITEM = sql`${postings} p indexed by sqlite_autoindex_postings_1`

/** The part of a lookup that an index answers. */
export const IN_RANGE = sql`p.name = l.name and p.value >= l.low and p.value < l.high`

/**
 * The rest of a lookup: its parents and its needle (a substring to find). Without a needle, SQLite can test
 * this from the index alone.
 */
export function accepted(lookups: readonly Lookup[]): SQL {
  const underParents = sql`substr(p.parents, 1, length(l.parents)) = l.parents`
  return hasNeedle(lookups)
    ? sql`${underParents} and (l.needle is null or instr(p.folded, l.needle))`
    : underParents
}

export const hasNeedle = (lookups: readonly Lookup[]): boolean =>
  lookups.some(({ needle }) => needle !== undefined)

/** Whether the lookup can reject a posting that is in range, and so may have to read the whole range. */
export const mayScan = ({ parents, needle }: Lookup): boolean => parents !== '' || needle !== undefined
