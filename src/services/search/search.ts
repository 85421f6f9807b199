// Searches the items that a caller may read. The index finds them, and D1 gives their records.

import { and, eq, getTableColumns, sql } from 'drizzle-orm'
import { toSnakeCase } from 'drizzle-orm/casing'
import type { Caller } from '../../auth/caller.ts'
import { visibleTo } from '../../auth/policy/item-policy.ts'
import type { Context } from '../../context.ts'
import { type Item, items } from '../../db/schema/items.ts'
import { SHARD_ITEMS } from '../../db/schema/search.ts'
import { mapped, type Statement, selectRaw, sqlList } from '../../db/statement.ts'
import { type Cell, charsOf } from '../../index/answers/cells.ts'
import type { Hit } from '../../index/answers/find.ts'
import { findHits, type Wanted } from '../../index/merging/hits.ts'
import type { Use } from '../../memory.ts'
import { type Position, positionOf } from '../../query/order.ts'
import { D1_CALLS } from '../../storage/budgets.ts'
import { openIndex, type Search } from './prepare.ts'

const MAX_BATCH_CHARS = 1_000_000
// a value is held as it arrived, in the answer's text, and in its bytes.
const HELD_BYTES_PER_CHAR = 12

export interface Match {
  readonly item: Item
  /** For each column, its values in the order of the document. */
  readonly values: readonly Cell[]
  readonly position: Position
}

export interface Matches {
  readonly total: number | undefined
  /** A batch is smaller than was asked for if it is the last, or if its values are very long. */
  readonly batches: AsyncGenerator<Match[]>
}

/**
 * All the complete items that the caller may read and that meet the conditions, in the order of the search.
 */
export async function findMatches(
  ctx: Context,
  caller: Caller,
  query: Search,
  wanted: Pick<Wanted, 'after' | 'batch' | 'counted'>,
  use: Use = 'work',
): Promise<Matches> {
  const { index, selectorOf } = await openIndex(ctx, caller, query)
  const order = query.sort && { ...selectorOf(query.sort.key), isDescending: query.sort.isDescending }
  const { total, hits } = await findHits(index, { ...wanted, order, columns: query.columns.map(selectorOf) })

  async function* batches(): AsyncGenerator<Match[]> {
    let taken: Hit[] = []
    let chars = 0
    for await (const hit of hits) {
      chars += charsOf(hit.cells)
      await ctx.memory.hold(use, HELD_BYTES_PER_CHAR * chars)
      if (taken.push(hit) < wanted.batch && chars < MAX_BATCH_CHARS) continue
      yield await ctx.db.read(withRecords(caller, taken))
      taken = []
      chars = 0
    }
    if (taken.length > 0) yield await ctx.db.read(withRecords(caller, taken))
  }
  return { total, batches: batches() }
}

const RECORD = sql.raw(
  Object.keys(getTableColumns(items))
    .map((field) => `${toSnakeCase(field)} as "${field}"`)
    .join(),
)

/** D1 has the last word: a hit is dropped unless the caller may see its item at this moment. */
function withRecords(caller: Caller, hits: readonly Hit[]): Statement<Match[]> {
  const found = selectRaw<Item>(sql`select ${RECORD} from ${items} not indexed
    where seq in ${sqlList(hits.map(({ seq }) => seq))} and ${and(eq(items.state, 'complete'), visibleTo(caller))}`)
  return mapped(found, (rows) => {
    const bySeq = new Map(rows.map((item) => [item.seq, item]))
    return hits.flatMap((hit) => {
      const item = bySeq.get(hit.seq)
      return item ? [{ item, values: hit.cells, position: positionOf(hit) }] : []
    })
  })
}

// A batch is one call to D1, and an invocation has a limited number of those.
const MAX_BATCHES = 0.8 * D1_CALLS
const MIN_BATCH_ROWS = 2000
// a record, its values and its line of text.
const HELD_ROW_BYTES = 2500

/**
 * For an answer that holds every match. It asks all shards at once, so one that is behind is a 503 at the
 * start.
 */
export async function allMatches(ctx: Context, caller: Caller, query: Search): Promise<Matches> {
  const mostItems = (await query.heads.get()).length * SHARD_ITEMS
  const batch = Math.max(MIN_BATCH_ROWS, Math.ceil(mostItems / MAX_BATCHES))
  const matches = await findMatches(ctx, caller, query, { after: undefined, batch, counted: true }, 'export')
  await ctx.memory.hold('export', Math.min(matches.total ?? 0, batch) * HELD_ROW_BYTES)
  return matches
}

export interface SearchPage {
  readonly rows: Match[]
  /**
   * The position of the last row, if more follow. So it never tells of an item that the caller may not see.
   */
  readonly next: Position | undefined
  readonly total: number | undefined
}

export async function search(
  ctx: Context,
  caller: Caller,
  query: Search,
  { limit, cursor, count = false }: { limit: number; cursor?: Position | undefined; count?: boolean },
): Promise<SearchPage> {
  const { total, batches } = await findMatches(ctx, caller, query, {
    after: cursor,
    batch: limit + 1,
    counted: count,
  })
  const found: Match[] = []
  for await (const batch of batches) {
    found.push(...batch)
    const isFull = found.length > limit || charsOf(found.flatMap(({ values }) => values)) >= MAX_BATCH_CHARS
    const rows = found.slice(0, limit)
    if (isFull) return { rows, next: rows.at(-1)?.position, total }
  }
  return { rows: found, next: undefined, total }
}
