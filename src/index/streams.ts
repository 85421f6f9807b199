// The first step of a search. It reads a bounded list of items (a stream) for each condition, and intersects
// the streams to get the candidates for confirm.ts.

import { type SQL, sql } from 'drizzle-orm'
import { items } from '../db/schema/items.ts'
import { BLOCK_BITS, postings } from '../db/schema/search.ts'
import { mapped, type Statement, selectRaw } from '../db/statement.ts'
import type { Lookup } from '../query/plan.ts'
import { accepted, IN_RANGE, literal, lookupTable } from './lookups.ts'

/**
 * The members of a set of items, from a cursor down to `floor`. Items below `floor` have not been examined.
 */
export interface Stream {
  readonly seqs: ReadonlySet<number>
  readonly floor: number
}

export const BLOCK_ITEMS = 2 ** BLOCK_BITS
const BITS = literal(BLOCK_BITS)

/**
 * The items that the lookups find, newest block first, reading at most `steps` rows. Thanks to the left join
 * an empty block also costs a step, so the work is bounded whether matches are rare or common.
 */
export function matching(lookups: readonly Lookup[], before: number, steps: number): Statement<Stream> {
  const walk = selectRaw<{ taken: number; block: number; seqs: string }>(sql`
    with recursive ${lookupTable(sql`lookups`, lookups)},
    blocks (block) as (
      select min(${literal(before - 1)}, (select max(seq) from ${items})) >> ${BITS}
        where exists (select 1 from lookups)
      union all select block - 1 from blocks where block > 0)
    select count(*) as taken, min(block) as block, json_group_array(seq) filter (where hit) as seqs from (
      select block, p.item_seq as seq, p.item_seq < ${literal(before)} and ${accepted(lookups)} as hit
      from blocks cross join lookups l
        left join ${postings} p indexed by postings_by_value on p.item_seq >> ${BITS} = block and ${IN_RANGE}
      limit ${literal(steps)})`)
  return mapped(walk, ([found]) => {
    // The block in which the steps ran out is only partly known.
    const floor = found && found.taken >= steps ? (found.block + 1) * BLOCK_ITEMS : 0
    return streamOf(JSON.parse(found?.seqs ?? '[]'), floor)
  })
}

/**
 * Merges several sources into one stream. Each source is a row: `seqs` is a JSON array of its newest items,
 * `room` is the most items that it may list, and `floor` is where it stopped looking.
 */
export const merged = (sources: SQL): Statement<Stream> =>
  mapped(selectRaw<{ seqs: string; room: number; floor: number }>(sources), (rows) => {
    const lists = rows.map((row) => ({ ...row, seqs: JSON.parse(row.seqs) as number[] }))
    const floors = lists.map(({ seqs, room, floor }) => (seqs.length >= room ? Math.min(...seqs) : floor))
    return streamOf(
      lists.flatMap(({ seqs }) => seqs),
      Math.max(0, ...floors),
    )
  })

const streamOf = (seqs: number[], floor: number): Stream => ({
  seqs: new Set(seqs.filter((seq) => seq >= floor)),
  floor,
})

/**
 * The items that may be in all of `required` and in none of `excluded`, newest first. They are taken from the
 * required stream that reaches furthest down.
 */
export function narrowed(
  required: readonly [Stream, ...Stream[]],
  excluded: readonly Stream[],
): { candidates: number[]; floor: number } {
  const driver = required.reduce((best, stream) => (stream.floor < best.floor ? stream : best))
  const candidates = [...driver.seqs].filter(
    (seq) =>
      required.every(({ seqs, floor }) => seq < floor || seqs.has(seq)) &&
      excluded.every(({ seqs }) => !seqs.has(seq)),
  )
  return { candidates: candidates.sort((a, b) => b - a), floor: driver.floor }
}
