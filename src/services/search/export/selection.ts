// Chooses the matches of a search that fit into one export, and says where the remaining ones begin.

import type { Caller } from '../../../auth/caller.ts'
import type { Context } from '../../../context.ts'
import { unsorted } from '../../../query/order.ts'
import { SUBREQUESTS } from '../../../storage/budgets.ts'
import { type CompleteItem, requireBytes } from '../../items/items.ts'
import type { RevisionFacts } from '../../items/metadata/revisions.ts'
import type { Search } from '../prepare.ts'
import { findMatches } from '../search.ts'
import { describeDocuments } from './documents.ts'

// An item costs two calls to R2, for its file and its document. The invocation's other calls are left for
// the search, for D1 and for retries.
const MAX_ITEMS = (SUBREQUESTS * 0.6) / 2
const BATCH_ITEMS = 1000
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
  readonly of: 'items' | 'bytes'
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
  const found = await gather(ctx, caller, query, span)
  const documents = await ctx.db.read(describeDocuments(found))
  const restBefore = (before: number): Span => ({ from: span.from, before })
  const limits = { items: MAX_ITEMS, bytes: ctx.config.MAX_EXPORT_BYTES }
  const used = { items: 0, bytes: 0 }
  const members: Member[] = []

  for (const item of found) {
    const revision = documents.get(item.seq)
    used.items++
    used.bytes += item.size + (revision?.size ?? 0)
    const of = (['items', 'bytes'] as const).find((kind) => used[kind] > limits[kind])
    if (of) {
      const oversized = members.length === 0 ? item : undefined
      const rest = restBefore(oversized ? item.seq : item.seq + 1)
      return { members, excess: { of, limit: limits[of], rest, oversized } }
    }
    members.push({ item, revision })
  }
  return { members }
}

/** The span that holds exactly the members of a selection that was cut short. */
export const spanOf = ([newest]: readonly Member[], { rest }: Excess): Span | undefined =>
  newest && { from: rest.before, before: newest.item.seq + 1 }

/** Follows the search until it ends or has found too much. */
async function gather(
  ctx: Context,
  caller: Caller,
  query: Search,
  { from = 0, before }: Span,
): Promise<CompleteItem[]> {
  const after = before === undefined ? undefined : unsorted(before)
  const { batches } = await findMatches(ctx, caller, query, { after, batch: BATCH_ITEMS, counted: false })
  const found: CompleteItem[] = []
  for await (const batch of batches) {
    found.push(...batch.map(({ item }) => requireBytes(item)).filter(({ seq }) => seq >= from))
    await ctx.memory.hold('export', found.length * HELD_ITEM_BYTES)
    if (found.length > MAX_ITEMS || batch.some(({ item }) => item.seq <= from)) break
  }
  return found.slice(0, MAX_ITEMS + 1)
}
