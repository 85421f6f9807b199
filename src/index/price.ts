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
  /** Their `lookupTable`. Without it, those that it would drop are paid for too. */
  readonly table?: SQL
}

export const MAX_COLUMN_VALUES = 100
// The lookup's own row, and the seek.
const ROWS_PER_LOOKUP = literal(2)

/** The most rows that it can take to put the current row of `items` through the filters and fill its columns. */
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

/** In halves, because D1 allows an expression a depth of 100, and each nested query adds its own. */
function sum(parts: readonly SQL[]): SQL {
  const half = parts.length >> 1
  return half === 0 ? sql`(${parts[0]})` : sql`(${sum(parts.slice(0, half))} + ${sum(parts.slice(half))})`
}

/** What it can take to find out whether the current row of `items` is shared with the caller: a seek for each group. */
export function priceOfSharing(caller: Caller): SQL {
  const [held, reader] = [heldBy(caller), sharedReader(caller)]
  if (!held || !reader) return sql`0`
  const isShared = sql`exists (select 1 from ${shares} s where s.item_seq = seq)`
  return sql`iif(${held} or not ${isShared}, 0, (select count(*) from (${audiencesOf(reader)})))`
}

const sizeOf = ({ table, lookups }: Priced): SQL =>
  table ? sql`(select count(*) from ${table})` : literal(lookups.length)

/** What the lookups can read under the names that `fanout` leaves out, and what it takes to find that out. */
function inCrowds(lookups: readonly Lookup[]): SQL {
  const byName = Map.groupBy(lookups, ({ name }) => name)
  if (byName.size === 0) return sql`0`
  const repeats = literal(Math.max(...[...byName.values()].map(({ length }) => length)))
  // Looking through a text reads no rows, as looking through a list would.
  const isAsked = sql`instr(${`/${[...byName.keys()].join('/')}/`}, '/' || p.value || '/')`
  return sql`(select 1 + total(1 + iif(${isAsked}, ${repeats} * p.ordinal, 0))
    from ${POSTINGS_BY_ITEM} where p.item_seq = seq and p.name = ${CROWDS})`
}
