import type { Caller } from '../../auth/caller.ts'
import type { Context } from '../../context.ts'
import type { Page, PageRequest } from '../../db/page.ts'
import type { Match } from '../../index/confirm.ts'
import { type Search, search } from './search.ts'

/**
 * Joins up to `maxPages` short pages of a search into one. The result may still be short and have a `next`.
 */
export async function followSearch(
  ctx: Context,
  caller: Caller,
  query: Search,
  { limit, cursor }: PageRequest<number>,
  maxPages: number,
): Promise<Page<Match>> {
  let { rows, next } = await search(ctx, caller, query, { limit, cursor })
  for (let pages = 1; pages < maxPages && next !== undefined && rows.length < limit; pages++) {
    const page = await search(ctx, caller, query, { limit: limit - rows.length, cursor: Number(next) })
    rows = [...rows, ...page.rows]
    next = page.next
  }
  return { rows, next }
}
