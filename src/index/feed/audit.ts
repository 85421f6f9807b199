// Compares a slice of a shard with D1 and with its own checksums, for `matisse check`.

import type { Context } from '../../context.ts'
import { SHARD_ITEMS } from '../../db/schema/search.ts'
import { PARTS } from '../store/parts.ts'
import type { Store } from '../store/store.ts'
import { CUT, type Difference, differences, wasLost } from './contents.ts'
import { fetchMetadata, isWhole } from './metadata.ts'
import { type Cursor, findEntries, findInOrder } from './source.ts'

// A slice's blocks are read whole, which for the largest documents is a few hundred megabytes.
const SLICE_ITEMS = 2048
// Enough to show what kind of fault it is. The whole shard is rebuilt anyway.
const MAX_FAULTS = 5
// Each costs a read of up to a megabyte from R2.
const MAX_LOST_TRIED = 10

export interface Fault {
  /** The id of the item, if the fault is in one that exists. */
  readonly item?: string
  readonly detail: string
}

export interface Audited {
  readonly faults: readonly Fault[]
  /** The ids of items whose metadata is only partly indexed, because the shard is crowded. */
  readonly cut: readonly string[]
  /** The offset at which the next slice starts. */
  readonly next: number | undefined
}

/** The shard may be fed meanwhile. Items that have changed since `cursor` are passed over. */
export async function audit(
  ctx: Pick<Context, 'db' | 'bucket'>,
  store: Store,
  { shard, cursor, from }: { shard: number; cursor: Cursor; from: number },
): Promise<Audited> {
  const [start, last] = [shard * SHARD_ITEMS, from + SLICE_ITEMS - 1]
  const blocks = store.blocks.list()
  const damaged = blocks.filter(
    (block) => block.first >= from && block.first <= last && !store.blocks.isIntact(block),
  )
  if (damaged.length > 0) {
    return { faults: [{ detail: 'A block does not have its checksum.' }], cut: [], next: undefined }
  }
  const held = store.holdings(from, last)
  const wordless = PARTS.flatMap((part) =>
    [...held[part].keys()].filter((item) => !store.words.has(item, part)),
  )

  const [found, later] = await ctx.db.commit(
    findInOrder(shard, start + from, SLICE_ITEMS + 1),
    findEntries(shard, cursor, SHARD_ITEMS),
  )
  const sources = found.filter(({ seq }) => seq - start <= last)
  const changed = new Set(later.map(({ itemSeq }) => itemSeq - start))
  const items = [...sources.map(({ seq }) => seq - start), ...held.record.keys(), ...held.metadata.keys()]
  const wrong = differences(
    items.filter((item) => !changed.has(item)),
    sources,
    held,
    start,
  )

  // Another stage reports a lost file or document. The index is only wrong once that is back.
  const lost = wrong.filter((one) => wasLost(one, held)).flatMap(({ source }) => source ?? [])
  const back = await fetchMetadata(ctx, lost.slice(0, MAX_LOST_TRIED))
  const faults = wrong
    .filter((one) => !wasLost(one, held) || isWhole(back.get(start + one.item)))
    .map(describe)
  if (wordless.length > 0) faults.push({ detail: 'The words of some items are lost.' })

  const goesOn = sources.length < found.length || blocks.some((block) => block.last > last)
  return {
    faults: faults.slice(0, MAX_FAULTS),
    cut: sources.filter(({ seq }) => held.metadata.get(seq - start)?.stamp.endsWith(CUT)).map(({ id }) => id),
    next: goesOn && faults.length === 0 ? last + 1 : undefined,
  }
}

const describe = ({ source, parts }: Difference): Fault =>
  source
    ? { item: source.id, detail: `The index does not have the item's current ${parts.join(' and ')}.` }
    : { detail: 'The index has an item that is deleted, or does not exist.' }
