// The second step of a search. It takes the candidates that streams.ts found, tests each against the
// remaining filters and the caller's rights, and reads the matches with their columns.

import { and, eq, getTableColumns, type SQL, sql } from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import type { Caller } from '../auth/caller.ts'
import { visibleTo } from '../auth/policy/item-policy.ts'
import type { Item } from '../db/schema/items.ts'
import { items } from '../db/schema/items.ts'
import { mapped, type Statement, selectRaw } from '../db/statement.ts'
import type { Filter, Lookup } from '../query/plan.ts'
import { accepted, IN_RANGE, literal, lookupTable, POSTINGS_BY_ITEM } from './lookups.ts'
import { MAX_COLUMN_VALUES, priceOf, priceOfSharing } from './price.ts'

/** A filter whose stream has decided the candidates from `floor` up. Lower ones still need testing. */
interface OpenFilter extends Filter {
  readonly floor: number
}

export interface Match {
  readonly item: Item
  /** For each column, its values in the order of the document. */
  readonly values: readonly (readonly string[])[]
}

export interface Confirmation {
  readonly caller: Caller
  readonly candidates: readonly number[]
  readonly filters: readonly OpenFilter[]
  readonly columns: readonly (readonly Lookup[])[]
  readonly limit: number
  readonly budgetRows: number
}

export interface Confirmed {
  readonly matches: readonly Match[]
  /** The first candidate that was not looked at, if the budget ran out. */
  readonly stoppedAt: number | undefined
}

// One candidate's fixed cost: the running sum, two reads of the item, and the check of its shares.
export const ROWS_PER_CANDIDATE = 10

const RECORD = sql.raw(
  Object.keys(getTableColumns(items))
    .map((field) => `items.${toSnakeCase(field)} as "${field}"`)
    .join(),
)

/**
 * The first `limit` candidates that are visible and pass the filters. The query adds up each candidate's
 * worst-case cost, and stops when the sum would exceed the budget. Nothing is read if `unless` is true.
 */
export function confirm(request: Confirmation, unless: SQL = sql`false`): Statement<Confirmed> {
  const filters = request.filters.map((filter, index) => ({ ...filter, table: sql.raw(`filter_${index}`) }))
  const columns = request.columns.map((lookups, index) => ({ lookups, table: sql.raw(`column_${index}`) }))
  const passes = filters.map(({ table, lookups, floor, negated }) => {
    const found = sql`exists (select 1 ${postingsOf(table, lookups)})`
    return sql`(items.seq >= ${literal(floor)} or ${negated ? sql`not ${found}` : found})`
  })
  const values = columns.map(
    ({ table, lookups }) => sql`json((select json_group_array(json_array(ordinal, text)) from (
      select p.ordinal, coalesce(p.shown, p.folded) as text ${postingsOf(table, lookups)}
      limit ${literal(MAX_COLUMN_VALUES + 1)})))`,
  )
  const tables = [...filters, ...columns].map(({ table, lookups }) => sql`${lookupTable(table, lookups)},`)
  const price = priceOf(filters, columns)
  const late = sql`spent + coalesce(price, 0) > ${literal(request.budgetRows)}`

  // A recursive query can stop early. A window function would go through all the candidates.
  const query = sql`
    with recursive ${sql.join(tables)} priced (place, spent, price, candidate) as (
      select 0, 0, null, null where not ${unless}
      union all
      select place + 1, spent + coalesce(price, 0) + ${literal(ROWS_PER_CANDIDATE)} + ${priceOfSharing(request.caller)},
        iif(${listedFor(request.caller)}, ${price}, null), seq
      from priced left join ${items} on seq = ${JSON.stringify(request.candidates)} ->> place
      where place < ${literal(request.candidates.length)} and not ${late})
    select ${RECORD}, place, iif(${late}, null, json_array(${sql.join(values, sql`, `)})) as columns
    from priced left join ${items} on seq = candidate
    where iif(${late}, true, ${and(sql`price is not null`, ...passes)})
    limit ${literal(request.limit)}`

  return mapped(selectRaw<Item & { place: number; columns: string | null }>(query), (rows) => {
    const stop = rows.find((row) => row.columns === null)
    return {
      matches: rows.flatMap(({ place: _place, columns: found, ...item }) =>
        found === null ? [] : [{ item, values: JSON.parse(found).map(inOrder) }],
      ),
      stoppedAt: stop && request.candidates[stop.place - 1],
    }
  })
}

export const listedFor = (caller: Caller): SQL | undefined =>
  and(eq(items.state, 'complete'), visibleTo(caller))

const postingsOf = (table: SQL, lookups: readonly Lookup[]): SQL =>
  sql`from ${table} l cross join ${POSTINGS_BY_ITEM}
    where p.item_seq = items.seq and ${IN_RANGE} and ${accepted(lookups)}`

/**
 * A column's values in document order. Duplicates are dropped: two keys of a term may find the same field.
 */
export function inOrder(found: [ordinal: number, text: string][]): string[] {
  const texts = [...new Map(found.toSorted(([a], [b]) => a - b)).values()]
  return found.length > MAX_COLUMN_VALUES ? [...texts.slice(0, MAX_COLUMN_VALUES), '…'] : texts
}
