// The layout of a dataset: its elements are in its header, in one block, or in chunks that an index lists.

import { damaged, tooBig, unsupported } from '../../../source.ts'
import { type Compare, oldTreeEntries, treeRecords } from './btrees.ts'
import { type Dataspace, product } from './datatype.ts'
import { type Hdf5File, NOWHERE, type Structure } from './file.ts'

const LAYOUT = { compact: 0, contiguous: 1, chunked: 2 }
const INDEX = { single: 1, implicit: 2, fixedArray: 3, extensibleArray: 4, tree: 5 }
const FLAGS = { hasPlainEdges: 1, isSingleFiltered: 2 }
const NO_FILTERS = 0xffff_ffff
/** The signature, version and client of an array's blocks. */
const PREFIX_BYTES = 6
const CHECKSUM_BYTES = 4

export interface Chunk {
  /** `NOWHERE` if it was never written. */
  readonly address: number
  /** As it is stored, if it went through filters. */
  readonly length: number
  /** A bit for each filter that was left out. */
  readonly skipped: number
}

/** `place` counts chunks along each axis. */
type Find = (place: readonly number[]) => Promise<Chunk | undefined>

/** A dataset in one block counts as a single chunk. */
export interface Layout {
  readonly chunkShape: readonly number[]
  readonly find: Find
  /** The elements, if they are in the header. */
  readonly inline?: Buffer
}

/** Undefined for a virtual dataset, whose elements are in other files. */
export function readLayout(file: Hdf5File, layout: Structure, space: Dataspace): Layout | undefined {
  const block = (address: number, inline?: Buffer): Layout => ({
    chunkShape: space.shape,
    find: async () => ({ address, length: 0, skipped: NO_FILTERS }),
    inline,
  })
  const version = layout.uint(1)
  if (version < 3) {
    const [rank, kind] = [layout.uint(1), layout.uint(1)]
    layout.skip(5)
    if (kind === LAYOUT.compact) return block(0, layout.bytes(layout.skip(4 * rank).uint(4)))
    const address = layout.address()
    return kind === LAYOUT.chunked ? inOldTree(file, address, layout.numbers('u32', rank)) : block(address)
  }
  const kind = layout.uint(1)
  if (kind === LAYOUT.compact) return block(0, layout.bytes(layout.uint(2)))
  if (kind === LAYOUT.contiguous) return block(layout.address())
  if (kind !== LAYOUT.chunked) return undefined
  if (version > 3) return inNewIndex(file, layout, space)
  const rank = layout.uint(1)
  return inOldTree(file, layout.address(), layout.numbers('u32', rank))
}

/** Compares the coordinates at the cursor with the wanted ones. */
function compareWith(wanted: readonly number[], key: Structure): number {
  return wanted.reduce((order, coordinate) => order || key.uint(8) - coordinate, 0)
}

/** `sides` ends with the size of an element. */
function inOldTree(file: Hdf5File, tree: number, sides: readonly number[]): Layout {
  const keyBytes = 8 + 8 * sides.length
  const find: Find = async (place) => {
    if (tree === NOWHERE) return undefined
    const corner = place.map((index, axis) => index * (sides[axis] ?? 0))
    const compare: Compare = (key) => compareWith(corner, key.to(8))
    for await (const entry of oldTreeEntries(file, tree, keyBytes, compare)) {
      if (compare(entry) !== 0) break
      return { length: entry.to(0).uint(4), skipped: entry.uint(4), address: entry.to(keyBytes).address() }
    }
    return undefined
  }
  return { chunkShape: sides.slice(0, -1), find }
}

function inNewIndex(file: Hdf5File, layout: Structure, { shape, limits }: Dataspace): Layout {
  const [flags, rank, width] = [layout.uint(1), layout.uint(1), layout.uint(1)]
  const sides = Array.from({ length: rank }, () => layout.uint(width))
  const chunkShape = sides.slice(0, -1)
  const kind = layout.uint(1)
  const isFiltered = kind === INDEX.single && flags & FLAGS.isSingleFiltered
  const single = isFiltered
    ? { length: layout.length(), skipped: layout.uint(4) }
    : { length: 0, skipped: NO_FILTERS }
  const parameterBytes = { [INDEX.fixedArray]: 1, [INDEX.extensibleArray]: 5, [INDEX.tree]: 6 }[kind]
  const address = layout.skip(parameterBytes ?? 0).address()

  // Arrays list the chunks row by row, with the axis that can grow without limit as the slowest.
  const counts = limits.map((limit, axis) => Math.ceil(limit / (chunkShape[axis] ?? 1)))
  const indexOf = (place: readonly number[]): number =>
    place.reduce(
      (index, at, axis) => (counts[axis] === NOWHERE ? index : index * (counts[axis] ?? 0) + at),
      place[counts.indexOf(NOWHERE)] ?? 0,
    )

  const lookUp: Find = async (place) => {
    if (address === NOWHERE) return undefined
    switch (kind) {
      case INDEX.single:
      case INDEX.implicit:
        return { ...single, address: address + indexOf(place) * product(sides) }
      case INDEX.fixedArray:
        return inFixedArray(file, address, indexOf(place))
      case INDEX.extensibleArray:
        return inExtensibleArray(file, address, indexOf(place))
      case INDEX.tree:
        return inTree(file, address, place)
      default:
        throw unsupported('index of chunks')
    }
  }
  const isAtEdge = (place: readonly number[]): boolean =>
    place.some((at, axis) => (at + 1) * (chunkShape[axis] ?? 0) > (shape[axis] ?? 0))
  const find: Find = async (place) => {
    const chunk = await lookUp(place)
    return chunk && flags & FLAGS.hasPlainEdges && isAtEdge(place) ? { ...chunk, skipped: NO_FILTERS } : chunk
  }
  return { chunkShape, find }
}

/** An entry of an index is an address, then a length and a mask if the dataset has filters. */
function chunkOf(entry: Structure): Chunk {
  const address = entry.address()
  if (entry.left === 0) return { address, length: 0, skipped: NO_FILTERS }
  return { address, length: entry.uint(entry.left - 4), skipped: entry.uint(4) }
}

async function inTree(file: Hdf5File, tree: number, place: readonly number[]): Promise<Chunk | undefined> {
  const entryOf = (record: Structure): Buffer => record.bytes(record.left - 8 * place.length)
  const compare: Compare = (record) => compareWith(place, record.skip(record.left - 8 * place.length))
  for await (const record of treeRecords(file, tree, compare)) return chunkOf(file.over(entryOf(record)))
  return undefined
}

async function inFixedArray(file: Hdf5File, address: number, index: number): Promise<Chunk | undefined> {
  const header = (await file.at(address)).expect('FAHD').to(PREFIX_BYTES)
  const [entryBytes, perPage, count] = [header.uint(1), 2 ** header.uint(1), header.length()]
  const start = header.address() + PREFIX_BYTES + file.widths.address
  if (start === NOWHERE) return undefined
  if (count <= perPage) return entryAt(file, start, Math.min(count, perPage), entryBytes, index)

  // A long array has pages, after a bit for each that says whether it was written.
  const [page, bitmapBytes] = [Math.floor(index / perPage), Math.ceil(count / perPage / 8)]
  if (!((await file.at(start + Math.floor(page / 8), 1)).uint(1) & (0x80 >> (page % 8)))) return undefined
  const pageAt = start + bitmapBytes + CHECKSUM_BYTES + page * (perPage * entryBytes + CHECKSUM_BYTES)
  return entryAt(file, pageAt, Math.min(perPage, count - page * perPage), entryBytes, index % perPage)
}

/** The whole block is read, since the entries next to this one are wanted next. */
async function entryAt(
  file: Hdf5File,
  block: number,
  count: number,
  entryBytes: number,
  index: number,
): Promise<Chunk> {
  const entries = await file.at(block, count * entryBytes)
  return chunkOf(file.over(entries.to(index * entryBytes).bytes(entryBytes)))
}

/**
 * The first entries are in the index block. The others are in data blocks, in tiers that each hold twice as many
 * as the one before. The index block points to the data blocks of the first tiers, and to a list for each other.
 */
async function inExtensibleArray(file: Hdf5File, address: number, index: number): Promise<Chunk | undefined> {
  const { widths } = file
  const header = (await file.at(address)).expect('EAHD').to(PREFIX_BYTES)
  const [entryBytes, offsetWidth, ownCount] = [header.uint(1), Math.ceil(header.uint(1) / 8), header.uint(1)]
  const [minEntries, minBlocks, perPage] = [header.uint(1), header.uint(1), 2 ** header.uint(1)]
  const start = header.skip(6 * widths.length).address() + PREFIX_BYTES + widths.address
  if (start === NOWHERE) return undefined
  if (index < ownCount) return entryAt(file, start, ownCount, entryBytes, index)
  if (minEntries === 0 || minBlocks === 0) throw damaged()

  const tier = Math.floor(Math.log2((index - ownCount) / minEntries + 1))
  const inTier = index - ownCount - (2 ** tier - 1) * minEntries
  const perBlock = minEntries * 2 ** Math.ceil(tier / 2)
  // Pages begin after more than a hundred thousand chunks.
  if (!(perBlock <= perPage)) throw tooBig()
  const blocksBefore = (tiers: number): number => 2 ** Math.floor(tiers / 2) + 2 ** Math.ceil(tiers / 2) - 2
  const pointer = async (list: number, at: number): Promise<number> =>
    list === NOWHERE ? list : (await file.at(list + at * widths.address, widths.address)).address()

  const [pointers, ownTiers] = [start + ownCount * entryBytes, 2 * Math.log2(minBlocks)]
  const blockPrefix = PREFIX_BYTES + widths.address + offsetWidth
  const list =
    tier < ownTiers
      ? pointers + blocksBefore(tier) * widths.address
      : (await pointer(pointers, blocksBefore(ownTiers) + tier - ownTiers)) + blockPrefix
  const block = await pointer(list, Math.floor(inTier / perBlock))
  if (block === NOWHERE) return undefined
  return entryAt(file, block + blockPrefix, perBlock, entryBytes, inTier % perBlock)
}
