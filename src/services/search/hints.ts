// Gives the first page of a search its hints.

import type { Caller } from '../../auth/caller.ts'
import { mayReadMetadata } from '../../auth/policy/item-policy.ts'
import type { Context } from '../../context.ts'
import { isRefusal, Problem } from '../../problem.ts'
import { Draft, type Hint } from '../../query/hints/draft.ts'
import { mendQuery } from '../../query/hints/hints.ts'
import type { Key } from '../../query/keys.ts'
import { isUnsorted } from '../../query/order.ts'
import { keysOf } from '../../query/query.ts'
import { IndexEvidence } from './evidence.ts'
import { openIndex, type Search } from './prepare.ts'
import type { Match } from './search.ts'
import { listAllTerms, type Term } from './vocabulary.ts'

/** `q` is the text of the search's conditions, and `rows` are its first matches. */
export async function findHints(
  ctx: Context,
  caller: Caller,
  query: Search,
  { q, rows }: { q: string; rows: readonly Match[] },
): Promise<Hint[]> {
  const draft = new Draft(q)
  const { conditions } = query
  const outcome = { conditions, hasMatches: rows.length > 0, emptyColumns: emptyColumns(query, rows) }
  const allTerms = (): Promise<Term[]> => ctx.db.read(listAllTerms())
  try {
    await mendQuery(draft, outcome, await query.vocabulary.get(), async () => {
      const { index, setting } = await openIndex(ctx, caller, query)
      return new IndexEvidence(index, setting, mayReadMetadata(caller) ? allTerms : undefined)
    })
  } catch (error) {
    // The page is sound even if a shard that it did not need is behind or fails.
    if (!(error instanceof Problem) || isRefusal(error)) throw error
  }
  return draft.hints
}

/**
 * The keys of `fields` and `sort` that the page has no value for. Those of conditions are looked at anyway.
 */
function emptyColumns({ conditions, columns, sort }: Search, rows: readonly Match[]): Key[] {
  const unfilled = columns.filter((_, at) => !rows.some(({ values }) => values[at]?.length))
  const unsorted = sort && rows.every(({ position }) => isUnsorted(position)) ? [sort.key] : []
  const searched = new Set(keysOf(conditions).map(({ written }) => written))
  return [...unfilled, ...unsorted].filter((key) => !key.record && !searched.has(key.written))
}
