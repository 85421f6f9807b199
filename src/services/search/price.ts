import { type SQL, sql } from 'drizzle-orm'
import { CROWDS } from '../../metadata/search/paths.ts'
import type { Lookup } from '../../metadata/search/plan.ts'
import { literal, mayScan, POSTINGS_BY_ITEM } from './lookups.ts'

/** Lookups, with the name of their `lookupTable`. */
export interface Tabled {
  readonly table: SQL
  readonly lookups: readonly Lookup[]
}

// The lookup's own row, and the seek.
const ROWS_PER_LOOKUP = literal(2)

/** The most rows that it can take to put the current row of `items` through the filters and fill its columns. */
export function priceOf(
  filters: readonly (Tabled & { readonly floor: number })[],
  columns: readonly Tabled[],
  valuesPerColumn: number,
): SQL {
  const scanning = [...filters, ...columns].flatMap(({ lookups }) => lookups.filter(mayScan))
  const listing = columns.flatMap(({ lookups }) => lookups.filter((lookup) => !mayScan(lookup)))
  const parts = [
    ...filters.map(({ table, lookups, floor }) => {
      const scans = literal(lookups.filter(mayScan).length)
      return sql`(seq < ${literal(floor)}) * (${sizeOf(table)} * ${ROWS_PER_LOOKUP} + ${scans} * fanout)`
    }),
    ...columns.map(({ table, lookups }) => {
      const read = lookups.some(mayScan) ? sql`fanout` : sql`min(fanout, ${literal(valuesPerColumn)})`
      return sql`${sizeOf(table)} * (${ROWS_PER_LOOKUP} + ${read})`
    }),
    inCrowds(scanning),
    sql`min(${inCrowds(listing)}, ${literal(columns.length * valuesPerColumn)})`,
  ]
  return sql.join(parts, sql` + `)
}

const sizeOf = (table: SQL): SQL => sql`(select count(*) from ${table})`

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
