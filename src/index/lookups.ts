import { type SQL, sql } from 'drizzle-orm'
import { postings } from '../db/schema/search.ts'
import type { Lookup } from '../query/plan.ts'

// Lookups in SQL. Throughout, `l` is a lookup and `p` a posting.

/** For whole numbers of our own making, which would otherwise use up D1's 100 parameters. */
export const literal = (whole: number): SQL => sql.raw(String(Math.trunc(whole)))

export function lookupRows(lookups: readonly Lookup[]): SQL {
  const rows = lookups.map(({ name, parents, low, high, needle }) => [name, parents, low, high, needle])
  return sql`(select value ->> 0 as name, value ->> 1 as parents, value ->> 2 as low, value ->> 3 as high,
    value ->> 4 as needle from json_each(${JSON.stringify(rows)}))`
}

/** A common table expression. Most of a term's keys occur nowhere in a facility, and are dropped here. */
export const lookupTable = (table: SQL, lookups: readonly Lookup[]): SQL =>
  sql`${table} as materialized (
    select * from ${lookupRows(lookups)} l where exists (select 1 from ${postings} p where p.name = l.name))`

/** The primary key, by its name: the planner would otherwise be free to scan a name's every posting. */
export const POSTINGS_BY_ITEM = sql`${postings} p indexed by sqlite_autoindex_postings_1`

/** The part of a lookup that an index answers. */
export const IN_RANGE = sql`p.name = l.name and p.value >= l.low and p.value < l.high`

/** The rest of it. Without a needle, the index holds all that this needs. */
export function accepted(lookups: readonly Lookup[]): SQL {
  const underParents = sql`substr(p.parents, 1, length(l.parents)) = l.parents`
  return hasNeedle(lookups)
    ? sql`${underParents} and (l.needle is null or instr(p.folded, l.needle))`
    : underParents
}

export const hasNeedle = (lookups: readonly Lookup[]): boolean =>
  lookups.some(({ needle }) => needle !== undefined)

/** Whether a posting in range can still be turned down, so that all of them may have to be read. */
export const mayScan = ({ parents, needle }: Lookup): boolean => parents !== '' || needle !== undefined
