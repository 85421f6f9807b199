// Chooses the matches of a search that fit into one export, and says where the remaining ones begin.

import type { Caller } from '../../../auth/caller.ts'
import type { Context } from '../../../context.ts'
import { SUBREQUESTS } from '../../../storage/budgets.ts'
import { type CompleteItem, requireBytes } from '../../items/items.ts'
import type { RevisionFacts } from '../../items/metadata/revisions.ts'
import { type Search, search } from '../search.ts'
import { describeDocuments } from './documents.ts'

// An item costs two calls to R2, for its file and its document. The invocation's other calls are left for
// the search, for D1 and for retries.
const MAX_ITEMS = (SUBREQUESTS * 0.6) / 2
// A page may read 50,000 rows, and D1 answers nobody else meanwhile.
export const MAX_SEARCH_PAGES = 40
const PAGE_ITEMS = 1000
// Measured: an item's row, its path, and its entries in the crate and in the zip's directory.
const HELD_ITEM_BYTES = 2500

/** A range of a search's results, by `seq` as in its cursors: `from` is included, and `before` is not. */
export interface Span {
  readonly from?: number | undefined
  readonly before?: number | undefined
}

export interface Member {
  readonly item: CompleteItem
  readonly revision: RevisionFacts | undefined
}

export interface Excess {
  readonly of: 'objects' | 'bytes' | 'searching'
  readonly limit: number
  /** Where the matches that are not among the members begin. */
  readonly rest: Span
  /** The newest match, if it is too large even alone. It is not in `rest`. */
  readonly oversized?: CompleteItem | undefined
}

export interface Selection {
  /** Newest first. These are all the matches, unless there is an excess. */
  readonly members: readonly Member[]
  readonly excess?: Excess | undefined
}

/** As many of the matches as one invocation can send. */
export async function select(ctx: Context, caller: Caller, query: Search, span: Span): Promise<Selection> {
  const { found, unsearched } = await gather(ctx, caller, query, span)
  const documents = await ctx.db.read(describeDocuments(found))
  const restBefore = (before: number): Span => ({ from: span.from, before })
  const limits = { objects: MAX_ITEMS, bytes: ctx.config.MAX_EXPORT_BYTES }
  const used = { objects: 0, bytes: 0 }
  const members: Member[] = []

  for (const item of found) {
    const revision = documents.get(item.seq)
    used.objects++
    used.bytes += item.size + (revision?.size ?? 0)
    const of = (['objects', 'bytes'] as const).find((kind) => used[kind] > limits[kind])
    if (of) {
      const oversized = members.length === 0 ? item : undefined
      const rest = restBefore(oversized ? item.seq : item.seq + 1)
      return { members, excess: { of, limit: limits[of], rest, oversized } }
    }
    members.push({ item, revision })
  }
  if (unsearched === undefined) return { members }
  return { members, excess: { of: 'searching', limit: MAX_SEARCH_PAGES, rest: restBefore(unsearched) } }
}

/** The span that holds exactly the members of a selection that was cut short. */
export const spanOf = ([newest]: readonly Member[], { rest }: Excess): Span | undefined =>
  newest && { from: rest.before, before: newest.item.seq + 1 }

/** Follows the search until it ends, has found too much, or has used up its pages. */
async function gather(
  ctx: Context,
  caller: Caller,
  query: Search,
  { from = 0, before }: Span,
): Promise<{ found: CompleteItem[]; unsearched?: number | undefined }> {
  const found: CompleteItem[] = []
  let cursor = before
  for (let pages = 0; pages < MAX_SEARCH_PAGES && found.length <= MAX_ITEMS; pages++) {
    const limit = Math.min(PAGE_ITEMS, MAX_ITEMS + 1 - found.length)
    const { rows, next } = await search(ctx, caller, query, { limit, cursor })
    found.push(...rows.map(({ item }) => requireBytes(item)).filter(({ seq }) => seq >= from))
    await ctx.memory.hold('export', found.length * HELD_ITEM_BYTES)
    if (next === undefined || Number(next) <= from) return { found }
    cursor = Number(next)
  }
  return { found, unsearched: cursor }
}
