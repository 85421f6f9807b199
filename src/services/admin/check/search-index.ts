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

// Nothing in D1 has to change, so a repair is empty. The reindex that follows it does the work.
const STATES = {
  missing: {
    kind: 'index_missing',
    detail: 'This shard of the index is empty, although it should have items.',
    repair: [],
  },
  behind: {
    kind: 'index_behind',
    detail: 'This shard of the index is being built, or cannot keep up with the changes.',
    repair: [],
  },
  failing: {
    kind: 'index_failing',
    detail: 'This shard of the index does not answer. The error log has the cause.',
  },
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
  const subject = `shards/${head.shard}`
  if (typeof audited === 'string') return { findings: [{ subject, ...STATES[audited] }] }
  const detail =
    "Only the first fields of the item's metadata can be searched, because its shard is nearly full."
  const findings: Finding[] = [
    ...audited.faults.map((fault) => ({
      kind: 'index_wrong' as const,
      subject,
      ...fault,
      repair: [],
      wrongShard: head.shard,
    })),
    ...audited.cut.map((item) => ({ kind: 'index_crowded' as const, subject, item, detail })),
  ]
  return { findings, next: audited.next }
}
