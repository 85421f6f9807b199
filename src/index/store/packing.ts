// Merges small blocks into larger ones. Each batch of changes writes a block, often of one item, and a search
// reads a page from every block. Packing keeps the blocks few, and rewrites an item only a handful of times.

import { DAY } from '../../time.ts'
import { type Block, type Blocks, livePartsOf } from './blocks.ts'
import { Column, ColumnDraft } from './column.ts'
import { KEYS, partOf } from './parts.ts'

/**
 * A block of this weight is not merged again. So a merge reads less than twice this, which bounds its memory.
 */
const FULL_WEIGHT = 6_000_000
const MAX_OPEN_BLOCKS = 8
// The values of a deleted item should not stay in storage for long.
const MAX_SPOILED_FOR = DAY

const liveWeightOf = (block: Block): number => (block.weight * livePartsOf(block)) / block.parts

/**
 * Makes the merge that is most needed, and tells whether there was one. A shard that expects no new items is
 * packed `tightly`, until at most one of its blocks is not full.
 */
export function packOnce(blocks: Blocks, tightly: boolean): boolean {
  const chosen = choose(blocks.list(), tightly)
  if (chosen.length === 0) return false
  blocks.add(mergedColumns(blocks, chosen))
  for (const block of chosen) blocks.remove(block)
  return true
}

function choose(all: Block[], tightly: boolean): Block[] {
  const wasteful = all.find(
    (block) =>
      livePartsOf(block) < block.parts / 2 || (block.spoiledAt ?? Infinity) < Date.now() - MAX_SPOILED_FOR,
  )
  if (wasteful) return [wasteful]
  const open = all.filter(({ weight }) => weight < FULL_WEIGHT).sort((a, b) => a.weight - b.weight)
  if (open.length <= (tightly ? 1 : MAX_OPEN_BLOCKS)) return []
  const chosen: Block[] = []
  let weight = 0
  for (const block of open) {
    // A large block waits until the smaller ones together are worth rewriting it for.
    const isWorthIt = tightly || chosen.length < 2 || block.weight <= 2 * weight
    if (!isWorthIt || (weight >= FULL_WEIGHT && chosen.length >= 2)) break
    chosen.push(block)
    weight += liveWeightOf(block)
  }
  return chosen
}

/** Decodes one heading's columns at a time, since decoded columns take several times the room. */
function* mergedColumns(blocks: Blocks, chosen: readonly Block[]): Generator<ColumnDraft> {
  const stored = chosen
    .toSorted((a, b) => a.first - b.first)
    .flatMap((block) => blocks.storedColumns(block).map((column) => ({ block, column })))
    // The new block makes its own list of keys.
    .filter(({ column }) => column.heading[0] !== KEYS)
  for (const alike of Map.groupBy(stored, ({ column }) => JSON.stringify(column.heading)).values()) {
    let draft: ColumnDraft | undefined
    for (const { block, column } of alike) {
      draft ??= new ColumnDraft(column.heading)
      draft.addAll(new Column(column, block.dead[partOf(column.heading[0])]))
    }
    if (draft) yield draft
  }
}
