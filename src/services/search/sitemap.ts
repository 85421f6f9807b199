// Lists the public items for the sitemap. It reads D1 alone, so crawlers cost the search index nothing.

import { sql } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import { items } from '../../db/schema/items.ts'
import { type Statement, selectRaw } from '../../db/statement.ts'

// A sitemap may have 50,000 URLs, but reading that many rows would hold up every other request to D1.
const PAGE_ITEMS = 10_000

/**
 * The newest public items whose numbers are below `before`. Until the sweep marks it as published, an item
 * whose embargo has ended is in another index.
 */
function findPublic(before: number, limit: number): Statement<{ seq: number; id: string }[]> {
  const listed = sql`state = 'complete' and seq < ${before} order by seq desc limit ${limit}`
  return selectRaw(sql`
    select * from (select seq, id from ${items} indexed by published_items where published_at is not null and ${listed})
    union all select * from (select seq, id from ${items} indexed by embargoed_items
      where public_from is not null and published_at is null and public_from <= ${Date.now()} and ${listed})
    order by seq desc limit ${limit}`)
}

/** The ids of all public items or, if they are too many for one sitemap, the pages that have any. */
export async function surveyPublic({ db }: Context): Promise<{ ids: string[] } | { pages: number[] }> {
  const newest = await db.read(findPublic(Number.MAX_SAFE_INTEGER, PAGE_ITEMS + 1))
  if (newest.length <= PAGE_ITEMS) return { ids: newest.map(({ id }) => id) }
  const newestBelow = Array.from({ length: pageOf(newest[0]?.seq ?? 0) }, (_, index) =>
    db.defer(findPublic(endOf(index + 1), 1)),
  )
  const found = await Promise.all(newestBelow.map((ref) => ref.get()))
  return { pages: [...new Set(found.flat().map(({ seq }) => pageOf(seq)))] }
}

/** A page is a fixed range of `seq`, so that an item stays on its page whatever else is published. */
export async function publicPage({ db }: Context, page: number): Promise<string[]> {
  const found = await db.read(findPublic(endOf(page), PAGE_ITEMS))
  return found.filter(({ seq }) => pageOf(seq) === page).map(({ id }) => id)
}

const pageOf = (seq: number): number => Math.floor(seq / PAGE_ITEMS) + 1
const endOf = (page: number): number => page * PAGE_ITEMS
