import { type SQL, sql } from 'drizzle-orm'
import { items } from '../db/schema/items.ts'
import { BLOCK_BITS, postings } from '../db/schema/search.ts'
import { mapped, type Statement, selectRaw } from '../db/statement.ts'
import type { Lookup } from '../query/plan.ts'
import { accepted, IN_RANGE, literal, lookupTable } from './lookups.ts'

/** The items of some set, from a cursor down to `floor`. Below that, nothing is known of the set. */
export interface Stream {
  readonly seqs: ReadonlySet<number>
  readonly floor: number
}

export const BLOCK_ITEMS = 2 ** BLOCK_BITS
const BITS = literal(BLOCK_BITS)

/**
 * The items that a lookup finds, block by block from the newest, for `steps` rows. The left join makes an
 * empty block cost a step too, so that the work is bounded whether matches are rare or common.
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
 * One stream from several sources. Each is a row: `seqs` has its newest items as a JSON array, `room` is its
 * limit, and `floor` is where it stopped looking.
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

/** The items that can be in all of `required` and in none of `excluded`, newest first, as far as one stream reaches. */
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
