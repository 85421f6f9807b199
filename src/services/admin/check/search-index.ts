// The stage of the check that has each shard of the search index compare itself with D1.

import type { Context } from '../../../context.ts'
import { FIND_HEADS, type Head } from '../../../index/feed/source.ts'
import type { ShardCalls } from '../../../index/shard.ts'
import { hasCode } from '../../../problem.ts'
import type { Finding, Stage } from './finding.ts'

interface Position {
  readonly shard: number
  /** The offset in the shard at which the next slice starts. */
  readonly from: number
}

const STATES = {
  missing: ['index_missing', 'This shard of the index is empty, although it should have items.'],
  failing: ['index_missing', 'This shard of the index does not answer. The error log has the cause.'],
  behind: ['index_behind', 'This shard of the index is being built, or cannot keep up with the changes.'],
} as const

/** Goes through the shards from the newest to the oldest. */
export const checkIndex: Stage<Position> = async (ctx, position) => {
  const heads = await ctx.db.read(FIND_HEADS)
  const [head, older] = heads.filter(({ shard }) => shard <= (position?.shard ?? Infinity))
  if (!head) return { findings: [], next: undefined }
  const { findings, next } = await checkSlice(ctx, head, head.shard === position?.shard ? position.from : 0)
  return {
    findings,
    next: next === undefined ? older && { shard: older.shard, from: 0 } : { shard: head.shard, from: next },
  }
}

async function checkSlice(
  ctx: Context,
  head: Head,
  from: number,
): Promise<{ findings: Finding[]; next?: number | undefined }> {
  const audited = await ctx.shards
    .call(head.shard, (stub: ShardCalls) => stub.audit(head, from))
    .catch((error: unknown) => {
      if (!hasCode(error, 'index_unavailable')) throw error
      // Writes the error to the error log without failing the check.
      ctx.later(Promise.reject(error))
      return 'failing' as const
    })
  // Nothing in D1 has to change. The reindex that follows a repair does the work.
  const about = { subject: `shards/${head.shard}`, repair: [] }
  if (typeof audited === 'string') {
    const [kind, detail] = STATES[audited]
    return { findings: [{ ...about, kind, detail }] }
  }
  const detail =
    "Only the first fields of the item's metadata can be searched, because its shard is nearly full."
  const findings: Finding[] = [
    ...audited.faults.map((fault) => ({ ...about, kind: 'index_wrong' as const, ...fault })),
    ...audited.cut.map((item) => ({ kind: 'index_crowded' as const, subject: about.subject, item, detail })),
  ]
  return { findings, next: audited.next }
}
