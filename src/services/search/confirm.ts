import { and, eq, getTableColumns, type SQL, sql } from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import type { Caller } from '../../auth/caller.ts'
import { visibleTo } from '../../auth/item-policy.ts'
import { postings } from '../../db/schema/search.ts'
import { items } from '../../db/schema/store.ts'
import { mapped, raw, type Statement } from '../../db/statement.ts'
import type { Filter, Lookup } from '../../metadata/search/plan.ts'
import type { Item } from '../items.ts'
import { accepted, IN_RANGE, literal, lookupTable, mayScan } from './lookups.ts'

/** A filter that is settled for the candidates from `floor` up, and open below. */
export interface OpenFilter extends Filter {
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

// The list of candidates, the item twice, the running sum, and who it is shared with.
export const ROWS_PER_CANDIDATE = 10
const MAX_COLUMN_VALUES = 100

const RECORD = sql.raw(
  Object.keys(getTableColumns(items))
    .map((field) => `items.${toSnakeCase(field)} as "${field}"`)
    .join(),
)

/**
 * The first `limit` candidates that are visible and pass the filters. A running sum of the most that each can
 * cost stops the work at the budget; `stoppedAt` is then the first candidate that was not looked at.
 */
export function confirm(
  request: Confirmation,
): Statement<{ matches: Match[]; stoppedAt: number | undefined }> {
  const filters = request.filters.map((filter, index) => ({ ...filter, table: sql.raw(`filter_${index}`) }))
  const columns = request.columns.map((lookups, index) => ({ lookups, table: sql.raw(`column_${index}`) }))
  const cost = [
    literal(ROWS_PER_CANDIDATE),
    ...filters.map(({ table, lookups, floor }) => {
      const scanned = literal(lookups.filter(mayScan).length)
      return sql`(seq < ${literal(floor)}) * (2 * (select count(*) from ${table}) + ${scanned} * fanout)`
    }),
    ...columns.map(({ table, lookups }) => {
      const scanned = lookups.some(mayScan)
        ? sql`fanout`
        : sql`min(fanout, ${literal(MAX_COLUMN_VALUES + 1)})`
      return sql`(select count(*) from ${table}) * (2 + ${scanned})`
    }),
  ]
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
  const late = sql`spent > ${literal(request.budgetRows)}`

  const query = sql`
    with ${sql.join(tables)} priced as (
      select seq as candidate,
        total(${sql.join(cost, sql` + `)}) over (rows between unbounded preceding and 1 preceding) as spent
      from json_each(${JSON.stringify(request.candidates)}) c cross join ${items} on seq = c.value)
    select ${RECORD}, iif(${late}, null, json_array(${sql.join(values, sql`, `)})) as columns
    from priced cross join ${items} on seq = candidate
    where iif(${late}, true, ${and(eq(items.state, 'complete'), visibleTo(request.caller), ...passes)})
    limit ${literal(request.limit)}`

  return mapped(raw<Item & { columns: string | null }>(query), (rows) => ({
    matches: rows.flatMap(({ columns: found, ...item }) =>
      found === null ? [] : [{ item, values: JSON.parse(found).map(inOrder) }],
    ),
    stoppedAt: rows.find((row) => row.columns === null)?.seq,
  }))
}

// The primary key, by its name: the planner would otherwise be free to scan a name's every posting.
const postingsOf = (table: SQL, lookups: readonly Lookup[]): SQL =>
  sql`from ${table} l cross join ${postings} p indexed by sqlite_autoindex_postings_1
    where p.item_seq = items.seq and ${IN_RANGE} and ${accepted(lookups)}`

/** Two keys of a term may find the same field. */
function inOrder(found: [ordinal: number, text: string][]): string[] {
  const texts = [...new Map(found.toSorted(([a], [b]) => a - b)).values()]
  return found.length > MAX_COLUMN_VALUES ? [...texts.slice(0, MAX_COLUMN_VALUES), '…'] : texts
}
