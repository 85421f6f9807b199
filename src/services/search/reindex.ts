import type { Context } from '../../context.ts'
import { FIND_HEADS } from '../../index/feed/source.ts'
import type { ShardCalls } from '../../index/shard.ts'

export interface Reindexed {
  readonly reindexed: number
  readonly more: boolean
}

/**
 * Has every shard of the index catch up, and rebuilds those that are missing or that the check has found
 * wrong. It waits for a few seconds, and the shards then go on by themselves. Safe to run at any time, or
 * twice at once.
 */
export async function reindex({ db, shards }: Context, wrong: readonly number[] = []): Promise<Reindexed> {
  const heads = await db.read(FIND_HEADS)
  const calls = heads.map((head, at) =>
    shards.call(head.shard, (stub: ShardCalls) => stub.reindex(head, at === 0, wrong.includes(head.shard))),
  )
  // One shard's failure must not end the invocation while the others are at work.
  await Promise.allSettled(calls)
  const fed = await Promise.all(calls)
  return { reindexed: fed.reduce((sum, { written }) => sum + written, 0), more: fed.some(({ more }) => more) }
}
