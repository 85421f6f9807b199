import { type Caller, userOf } from '../../auth/caller.ts'
import { mayReadMetadata } from '../../auth/policy/item-policy.ts'
import type { Context } from '../../context.ts'
import type { Database, Ref } from '../../db/database.ts'
import type { Page, PageRequest } from '../../db/page.ts'
import { type Match, ROWS_PER_CANDIDATE } from '../../index/confirm.ts'
import { hasNeedle } from '../../index/lookups.ts'
import { confirmAtLeastOne } from '../../index/oversized.ts'
import { BLOCK_ITEMS, matching, narrowed, type Stream } from '../../index/streams.ts'
import { visibleStream } from '../../index/visible.ts'
import { forbidden } from '../../problem.ts'
import type { Key } from '../../query/keys.ts'
import {
  type Filter,
  type Lookup,
  planQuery,
  termNames,
  type Vocabulary,
  valuesOf,
} from '../../query/plan.ts'
import type { Condition } from '../../query/query.ts'
import { findVocabulary } from './vocabulary.ts'

// A page reads at most 50,000 rows. A step of a stream reads up to three, and the rest are for confirming.
const STREAM_STEPS = 6000
const CONFIRM_ROWS = 20_000
// Enough for two blocks of a condition that every item meets. More would only slow a broad search down.
const ENOUGH_STEPS = 2200
const VISIBLE_ITEMS = 1200
const MAX_CANDIDATES = CONFIRM_ROWS / ROWS_PER_CANDIDATE

export interface Search {
  readonly conditions: readonly Condition[]
  /** The keys whose values come with each match. */
  readonly columns: readonly Key[]
  readonly vocabulary: Ref<Vocabulary>
}

/** Queues the read of the terms, so that it shares a trip with authentication. */
export function prepareSearch(
  db: Database,
  conditions: readonly Condition[],
  columns: readonly Key[] = [],
): Search {
  return {
    conditions,
    columns,
    vocabulary: db.defer(findVocabulary(termNames([...keysOf(conditions), ...columns]))),
  }
}

export const keysOf = (conditions: readonly Condition[]): Key[] =>
  conditions.flatMap((condition) => (condition.kind === 'words' ? [] : [condition.key]))

/**
 * One page of the complete items that the caller may read and that meet every condition, newest first. The
 * first trip to D1 reads a stream for each condition and one of the visible items. The second confirms the
 * candidates that the streams have in common.
 */
export async function search(
  { db }: Context,
  caller: Caller,
  { conditions, columns, vocabulary: terms }: Search,
  { limit, cursor: before = Number.MAX_SAFE_INTEGER }: PageRequest<number>,
): Promise<Page<Match>> {
  const onlyRecords =
    columns.every((key) => key.record) && conditions.every((c) => c.kind !== 'words' && c.key.record)
  if (!onlyRecords && !mayReadMetadata(caller)) {
    throw forbidden("A service's key cannot read metadata. It can search by the fields that start with @.")
  }
  const vocabulary = await terms.get()
  const filters = planQuery(conditions, vocabulary, userOf(caller))

  const stream = streamer(db, filters, before)
  const visibleRef = db.defer(visibleStream(caller, before, filters.length > 0 ? VISIBLE_ITEMS : limit + 1))
  const refs = filters.map((filter) => ({ filter, refs: streamedLookups(filter).map(stream) }))
  const streamed = await Promise.all(
    refs.map(async ({ filter, refs }) => ({
      filter,
      streams: await Promise.all(refs.map((ref) => ref.get())),
    })),
  )
  const streamsOf = (negated: boolean) =>
    streamed.flatMap(({ filter, streams }) => (filter.negated === negated ? streams : []))
  const visible = await visibleRef.get()
  const { candidates, floor } = narrowed([visible, ...streamsOf(false)], streamsOf(true))

  const open = streamed
    .map(({ filter, streams }) => ({
      ...filter,
      floor: filter.clues ? before : (streams[0]?.floor ?? before),
    }))
    .filter((filter) => filter.floor > (candidates.at(-1) ?? before))
  const { matches, stoppedAt = candidates[MAX_CANDIDATES] } = await confirmAtLeastOne(db, {
    caller,
    candidates: candidates.slice(0, MAX_CANDIDATES),
    filters: open,
    columns: columns.map((key) => valuesOf(key, vocabulary)),
    limit: limit + 1,
    budgetRows: CONFIRM_ROWS,
  })

  const rows = matches.slice(0, limit)
  const following = matches[limit]?.item.seq
  const stop = stoppedAt === undefined ? floor : discreetCursor(stoppedAt, visible, rows.at(-1)?.item.seq)
  const next = following === undefined ? stop : following + 1
  return { rows, next: next > 0 ? String(next) : undefined }
}

/**
 * A cursor whose page will include `candidate`. A candidate below the visible stream's floor may be hidden
 * from the caller, and the cursor must not reveal its position. The cursor then goes back to a position that
 * the caller already knows, or to the edge of a block.
 */
function discreetCursor(candidate: number, visible: Stream, lastShown = Number.MAX_SAFE_INTEGER): number {
  if (candidate >= visible.floor) return candidate + 1
  return Math.min(visible.floor, lastShown, Math.ceil((candidate + 1) / BLOCK_ITEMS) * BLOCK_ITEMS)
}

/**
 * A phrase gets a stream for each of its words (`clues`). A negated phrase gets none, because an item can
 * have all the words and still lack the phrase.
 */
const streamedLookups = ({ lookups, clues, negated }: Filter): readonly (readonly Lookup[])[] =>
  clues ? (negated ? [] : clues) : [lookups]

function streamer(db: Database, filters: readonly Filter[], before: number) {
  const share = Math.floor(STREAM_STEPS / Math.max(1, filters.flatMap(streamedLookups).length))
  return (lookups: readonly Lookup[]) =>
    db.defer(matching(lookups, before, hasNeedle(lookups) ? share : Math.min(share, ENOUGH_STEPS)))
}
