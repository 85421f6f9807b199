import { desc, sql } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import { items } from '../../db/schema/items.ts'
import { all, orm, sqlList } from '../../db/statement.ts'
import { publicStream } from '../../index/visible.ts'

// A sitemap may have 50,000 URLs, but each costs us up to four rows, and a request reads at most 50,000.
const PAGE_ITEMS = 10_000

/** The ids of all public items or, if they are too many for one sitemap, the pages that have any. */
export async function surveyPublic(ctx: Context): Promise<{ ids: string[] } | { pages: number[] }> {
  const { seqs, floor } = await ctx.db.read(publicStream(Number.MAX_SAFE_INTEGER, PAGE_ITEMS + 1))
  if (floor === 0 && seqs.size <= PAGE_ITEMS) return { ids: await idsOf(ctx, [...seqs]) }

  const newestBelow = Array.from({ length: pageOf(Math.max(...seqs)) }, (_, index) =>
    ctx.db.defer(publicStream(endOf(index + 1), 1)),
  )
  const found = await Promise.all(newestBelow.map((ref) => ref.get()))
  return { pages: [...new Set(found.flatMap((stream) => [...stream.seqs].map(pageOf)))] }
}

/** A page is a fixed range of `seq`, so that an item stays on its page whatever else is published. */
export async function publicPage(ctx: Context, page: number): Promise<string[]> {
  const { seqs } = await ctx.db.read(publicStream(endOf(page), PAGE_ITEMS))
  const onPage = [...seqs].filter((seq) => pageOf(seq) === page)
  return idsOf(ctx, onPage)
}

const pageOf = (seq: number): number => Math.floor(seq / PAGE_ITEMS) + 1
const endOf = (page: number): number => page * PAGE_ITEMS

async function idsOf({ db }: Context, seqs: readonly number[]): Promise<string[]> {
  const query = orm
    .select({ id: items.id })
    .from(items)
    .where(sql`${items.seq} in ${sqlList(seqs)}`)
  return (await db.read(all(query.orderBy(desc(items.seq))))).map(({ id }) => id)
}
