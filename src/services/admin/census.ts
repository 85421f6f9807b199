// The census: how many users, instruments, items and bytes the facility has, and who holds them.

import { and, desc, eq, gt, type SQL, sql } from 'drizzle-orm'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { groups, preferences, users } from '../../db/schema/accounts.ts'
import { instruments } from '../../db/schema/instruments.ts'
import { claims, items } from '../../db/schema/items.ts'
import { dailyUse, RECENT_DAYS, totals } from '../../db/schema/totals.ts'
import { all, mapped, orm, type Statement, selectRaw } from '../../db/statement.ts'
import { today } from '../instruments/daily-use.ts'

// Things without a running total are counted row by row, up to this many.
const MAX_COUNTED_ROWS = 10_000

// For the console, which may not import the schema.
export { RECENT_DAYS }

export type Holding = Omit<typeof totals.$inferSelect, 'scope' | 'metadataBytes'>

export interface InstrumentFigures extends Holding {
  readonly title: string | null
  readonly deleted: number
  readonly recentItems: number
  readonly recentTickets: number
}

export interface Count {
  readonly count: number
  readonly bytes: number
  /** False if there may be more. */
  readonly exact: boolean
}

/**
 * Largest first. The id '' stands for items that came from no instrument. A deleted instrument is listed as
 * long as it has items.
 */
export const figuresByInstrument = (zone: string): Statement<InstrumentFigures[]> =>
  selectRaw(sql`select known.id, title, deleted, coalesce(items, 0) as items, coalesce(bytes, 0) as bytes,
      coalesce(trashed_items, 0) as trashedItems, coalesce(trashed_bytes, 0) as trashedBytes,
      coalesce(stored, 0) as recentItems, coalesce(tickets, 0) as recentTickets
    from (select id, title, deleted_at is not null as deleted from ${instruments} union all select '', null, 0) known
    left join ${totals} on scope = 'service' and totals.id = known.id
    left join (select service_id, sum(items) as stored, sum(tickets) as tickets from ${dailyUse}
      where day > ${today(zone) - RECENT_DAYS} group by service_id) on service_id = known.id
    where items + trashed_items > 0 or (known.id <> '' and not deleted)
    order by 5 desc, 1`)

export function wholeOf(holdings: readonly Holding[]): Record<'items' | 'trash', Count> {
  const sum = (figure: Exclude<keyof Holding, 'id'>): number =>
    holdings.reduce((total, holding) => total + holding[figure], 0)
  return {
    items: { count: sum('items'), bytes: sum('bytes'), exact: true },
    trash: { count: sum('trashedItems'), bytes: sum('trashedBytes'), exact: true },
  }
}

/** The users who have ever stored or reserved an item, ordered by id. */
export function holdingsByUser({ limit, cursor = '' }: PageRequest): Statement<Page<Holding>> {
  const later = and(eq(totals.scope, 'user'), gt(totals.id, cursor))
  const query = orm.select().from(totals).where(later).orderBy(totals.id)
  return paged(all(query.limit(limit + 1)), limit, ({ id }) => id)
}

export const largestUsers = (limit: number): Statement<Holding[]> =>
  selectRaw(sql`select id, items, bytes, trashed_items as trashedItems, trashed_bytes as trashedBytes
    from ${totals} indexed by largest_users where scope = 'user' and bytes > 0
    order by ${desc(totals.bytes)} limit ${limit}`)

const COUNTED = {
  users: () => sql`select 0 as size, deleted_at is null as live from ${users}`,
  groups: () => sql`select 0 as size, deleted_at is null as live from ${groups}`,
  services: () => sql`select 0 as size, deleted_at is null as live from ${instruments}`,
  reservations: () => sql`select 0 as size, 1 as live from ${items} where state = 'pending'`,
  uploads: () => sql`select bytes as size, ends_at > ${Date.now()} as live from ${claims}`,
  preferences: () => sql`select size, 1 as live from ${preferences}`,
} satisfies Record<string, () => SQL>

export type CountedKind = keyof typeof COUNTED
export const COUNTED_KINDS = Object.keys(COUNTED) as CountedKind[]

export function countOf(kind: CountedKind): Statement<Count> {
  const query = sql`select total(live) as count, total(live * size) as bytes, count(*) as seen
    from (${COUNTED[kind]()} limit ${MAX_COUNTED_ROWS + 1})`
  return mapped(selectRaw<{ count: number; bytes: number; seen: number }>(query), ([row]) => ({
    count: row?.count ?? 0,
    bytes: row?.bytes ?? 0,
    exact: (row?.seen ?? 0) <= MAX_COUNTED_ROWS,
  }))
}
