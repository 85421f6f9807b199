// Merges the shards' matches into one stream, in order.

import { SHARD_ITEMS } from '../../db/schema/search.ts'
import { comparePositions, type Position, positionOf } from '../../query/order.ts'
import type { FindQuestion, Hit } from '../answers/find.ts'
import type { Head } from '../feed/source.ts'
import { ask, type Index, inWaves } from './asking.ts'

// The most that all the shards' answers hold together. A shard with more matches is asked again.
const MAX_HELD_HITS = 20_000
// The text of their values is kept small, because it arrives before the request can wait for memory.
const MAX_HIT_CHARS = 250_000
const MIN_SHARD_CHARS = 40_000

export interface Wanted extends Pick<FindQuestion, 'order' | 'after' | 'columns'> {
  /** How many hits the caller expects to take at a time. */
  readonly batch: number
  /** Counting has to ask every shard. Otherwise older shards are asked only when the newer ones run out. */
  readonly counted: boolean
}

export interface Hits {
  /** Undefined unless it was asked for. */
  readonly total: number | undefined
  readonly hits: AsyncGenerator<Hit>
}

/** What has been read of one shard's matches, and not yet passed on. */
interface Queue {
  readonly head: Head
  /** The next comes last. */
  hits: Hit[]
  after: Position | undefined
  more: boolean
}

export async function findHits(
  index: Index,
  { order, after, columns, batch, counted }: Wanted,
): Promise<Hits> {
  const queues = index.heads.map((head): Queue => ({ head, hits: [], after, more: true }))

  /** Returns how many matches those shards have in all. */
  async function fill(some: readonly Queue[], sharing = some.length): Promise<number> {
    const limit = Math.min(batch, Math.ceil(MAX_HELD_HITS / sharing))
    const question = {
      ...index.scope,
      order,
      columns,
      limit,
      maxChars: Math.max(MIN_SHARD_CHARS, MAX_HIT_CHARS / sharing),
    }
    const byHead = new Map(some.map((queue) => [queue.head, queue]))
    const answers = await ask(index, [...byHead.keys()], (stub, head) =>
      stub.find(head, { ...question, after: byHead.get(head)?.after }),
    )
    answers.forEach(({ hits, more }, at) => {
      const last = hits.at(-1)
      Object.assign(some[at] as Queue, { hits: hits.toReversed(), after: last && positionOf(last), more })
    })
    return answers.reduce((sum, { total }) => sum + total, 0)
  }

  async function* newestFirst(): AsyncGenerator<Hit> {
    for (const wave of inWaves(queues.filter(({ head }) => !after || head.shard * SHARD_ITEMS < after.seq))) {
      await fill(wave.filter(needsFilling))
      for (const queue of wave) {
        while (queue.hits.length > 0) {
          yield queue.hits.pop() as Hit
          if (needsFilling(queue)) await fill([queue])
        }
      }
    }
  }

  async function* inOrder(isDescending: boolean): AsyncGenerator<Hit> {
    for (;;) {
      let first: Queue | undefined
      for (const queue of queues) {
        const [hit, best] = [queue.hits.at(-1), first?.hits.at(-1)]
        if (hit && (!best || comparePositions(hit, best, isDescending) < 0)) first = queue
      }
      if (!first) return
      yield first.hits.pop() as Hit
      if (needsFilling(first)) await fill([first], queues.length)
    }
  }

  const total = order || counted ? await fill(queues) : undefined
  return { total: counted ? total : undefined, hits: order ? inOrder(order.isDescending) : newestFirst() }
}

const needsFilling = ({ hits, more }: Queue): boolean => more && hits.length === 0
