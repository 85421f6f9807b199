// Puts a question to the shards of the index, side by side or newest first.

import { Problem } from '../../problem.ts'
import type { Shards } from '../../storage/shards.ts'
import type { Scope } from '../answers/selection.ts'
import type { Head } from '../feed/source.ts'
import type { ShardCalls } from '../shard.ts'

/**
 * The index as one request sees it: for one viewer and one query, and no older than when the request began.
 */
export interface Index {
  readonly shards: Shards
  /** The newest shard comes first. */
  readonly heads: readonly Head[]
  readonly scope: Scope
}

export type Question<Answer> = (stub: ShardCalls, head: Head) => Promise<Answer | null>

/** Throws 503 if one of the shards fails or is behind. An answer without it would silently lack matches. */
export async function ask<Answer>(
  index: Index,
  heads: readonly Head[],
  question: Question<Answer>,
): Promise<Answer[]> {
  const answers = await Promise.all(
    heads.map((head) => index.shards.call(head.shard, (stub: ShardCalls) => question(stub, head))),
  )
  if (answers.includes(null as never)) throw await notReady(index)
  return answers as Answer[]
}

/** Also wakes every shard, so that they are all built side by side. */
async function notReady({ shards, heads }: Index): Promise<Problem> {
  const built = await Promise.all(
    heads.map(({ shard }) => shards.call(shard, (stub: ShardCalls) => stub.wake(shard))),
  )
  const percent = Math.min(
    99,
    Math.floor((100 * built.reduce((sum, share) => sum + share, 0)) / built.length),
  )
  const state = built.every((share) => share === 1)
    ? 'is catching up with recent changes'
    : `is ${percent}% built`
  const detail = `The search index ${state}. Try again shortly. Everything but search works meanwhile.`
  return new Problem(503, 'index_building', detail, {
    headers: { 'Retry-After': '5' },
    members: { percent },
    isRoutine: true,
  })
}

/**
 * Splits shards into groups to ask one after another, for a question that the newest shard usually settles.
 * The groups grow quickly, so a question that needs all of them takes few trips.
 */
export function* inWaves<Shard>(shards: readonly Shard[]): Generator<Shard[]> {
  for (let from = 0, size = 1; from < shards.length; from += size, size *= 6)
    yield shards.slice(from, from + size)
}

/** Asks the shards from the newest on, until the answers so far are enough. */
export async function askUntil<Answer>(
  index: Index,
  question: Question<Answer>,
  isEnough: (answers: readonly Answer[]) => boolean,
): Promise<Answer[]> {
  const answers: Answer[] = []
  for (const wave of inWaves(index.heads)) {
    answers.push(...(await ask(index, wave, question)))
    if (isEnough(answers)) break
  }
  return answers
}
