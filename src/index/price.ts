// Estimates, in SQL, the most rows that D1 may read to confirm one candidate. confirm.ts adds up these prices
// to keep a page of a search within its budget.

import { type SQL, sql } from 'drizzle-orm'
import type { Caller } from '../auth/caller.ts'
import { audiencesOf } from '../auth/policy/audiences.ts'
import { heldBy, sharedReader } from '../auth/policy/item-policy.ts'
import { shares } from '../db/schema/sharing.ts'
import type { Lookup } from '../query/plan.ts'
import { CROWDS } from '../query/postings/paths.ts'
import { literal, mayScan, POSTINGS_BY_ITEM } from './lookups.ts'

interface Priced {
  readonly lookups: readonly Lookup[]
  /** The `lookupTable` of these lookups. Without it, the price includes lookups that the table would drop. */
  readonly table?: SQL
}

export const MAX_COLUMN_VALUES = 100
// One row for the lookup itself, and one for its seek in the index.
const ROWS_PER_LOOKUP = literal(2)

/** The most rows that D1 may read to test the current row of `items` and to fill its columns. */
export function priceOf(filters: readonly (Priced & { floor: number })[], columns: readonly Priced[]): SQL {
  const scanning = [...filters, ...columns].flatMap(({ lookups }) => lookups.filter(mayScan))
  const listing = columns.flatMap(({ lookups }) => lookups.filter((lookup) => !mayScan(lookup)))
  const values = MAX_COLUMN_VALUES + 1
  const parts = [
    ...filters.map((filter) => {
      const read = sql`${literal(filter.lookups.filter(mayScan).length)} * fanout`
      return sql`(seq < ${literal(filter.floor)}) * (${sizeOf(filter)} * ${ROWS_PER_LOOKUP} + ${read})`
    }),
    ...columns.map((column) => {
      const all = sql`${sizeOf(column)} * fanout`
      const read = column.lookups.some(mayScan) ? all : sql`min(${all}, ${literal(values)})`
      return sql`${sizeOf(column)} * ${ROWS_PER_LOOKUP} + ${read}`
    }),
    inCrowds(scanning),
    sql`min(${inCrowds(listing)}, ${literal(columns.length * values)})`,
  ]
  return sum(parts)
}

/** Adds as a balanced tree: D1 limits an expression's depth to 100, and nested queries count towards that. */
function sum(parts: readonly SQL[]): SQL {
  const half = parts.length >> 1
  return half === 0 ? sql`(${parts[0]})` : sql`(${sum(parts.slice(0, half))} + ${sum(parts.slice(half))})`
}

/**
 * The most rows that D1 may read to learn whether the current row of `items` is shared with the caller: one
 * seek for the user, and one for each of their groups.
 */
export function priceOfSharing(caller: Caller): SQL {
  const [held, reader] = [heldBy(caller), sharedReader(caller)]
  if (!held || !reader) return sql`0`
  const isShared = sql`exists (select 1 from ${shares} s where s.item_seq = seq)`
  return sql`iif(${held} or not ${isShared}, 0, (select count(*) from (${audiencesOf(reader)})))`
}

const sizeOf = ({ table, lookups }: Priced): SQL =>
  table ? sql`(select count(*) from ${table})` : literal(lookups.length)

/**
 * A crowd is a name with so many postings that the item's `fanout` leaves it out. This is the most rows that
 * the lookups can read under such names, plus the cost of reading the item's list of crowds.
 */
function inCrowds(lookups: readonly Lookup[]): SQL {
  const byName = Map.groupBy(lookups, ({ name }) => name)
  if (byName.size === 0) return sql`0`
  const repeats = literal(Math.max(...[...byName.values()].map(({ length }) => length)))
  // The names are joined into one string, because searching a JSON list would count as reading rows.
  const isAsked = sql`instr(${`/${[...byName.keys()].join('/')}/`}, '/' || p.value || '/')`
  return sql`(select 1 + total(1 + iif(${isAsked}, ${repeats} * p.ordinal, 0))
    from ${POSTINGS_BY_ITEM} where p.item_seq = seq and p.name = ${CROWDS})`
}
