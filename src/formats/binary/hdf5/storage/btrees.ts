// HDF5 has two versions of B-trees. They list the links of a group, the attributes of an object, and the chunks
// of a dataset.

import { damaged } from '../../../source.ts'
import { type Hdf5File, NOWHERE, type Structure } from './file.ts'

// Even a billion chunks need fewer levels. The limit also ends a loop of nodes.
const MAX_LEVELS = 12
/** The signature, version and type. */
const PREFIX_BYTES = 6
const CHECKSUM_BYTES = 4

/** Negative if a key comes before the wanted one, and zero if it is that one. */
export type Compare = (key: Structure) => number

/** The nodes of a large tree lie all over the file, and take the fewest reads in this order. */
export const inFileOrder = (addresses: number[]): number[] => addresses.sort((one, other) => one - other)

/** The index of the last key that is not after the wanted one, or -1. */
function lastUpTo(count: number, compareAt: (index: number) => number): number {
  let [low, high] = [0, count]
  while (low < high) {
    const middle = (low + high) >> 1
    if (compareAt(middle) <= 0) low = middle + 1
    else high = middle
  }
  return low - 1
}

/**
 * The entries in the leaves of a version 1 tree, each a key and then an address. With `compare`, only the entry
 * that may be the wanted one.
 */
export async function* oldTreeEntries(
  file: Hdf5File,
  address: number,
  keyBytes: number,
  compare?: Compare,
  levelAbove = MAX_LEVELS,
): AsyncGenerator<Structure> {
  const node = (await file.at(address)).expect('TREE').skip(1)
  const [level, count] = [node.uint(1), node.uint(2)]
  if (level >= levelAbove) throw damaged()
  const entryBytes = keyBytes + file.widths.address
  const entries = await file.at(address + node.at + 2 * file.widths.address, count * entryBytes)
  const entryAt = (index: number): Structure => file.over(entries.to(index * entryBytes).bytes(entryBytes))
  const last = compare ? lastUpTo(count, (index) => compare(entryAt(index))) : count - 1
  const children: number[] = []
  for (let index = compare ? Math.max(0, last) : 0; index <= last; index++) {
    file.source.spend('steps', 1)
    if (level === 0) yield entryAt(index)
    else children.push(entryAt(index).skip(keyBytes).address())
  }
  for (const child of inFileOrder(children)) yield* oldTreeEntries(file, child, keyBytes, compare, level)
}

const widthFor = (most: number): number => Math.floor(Math.log2(Math.max(1, most)) / 8) + 1

/** The records of a version 2 tree. With `compare`, only the wanted one. */
export async function* treeRecords(
  file: Hdf5File,
  address: number,
  compare?: Compare,
): AsyncGenerator<Structure> {
  const header = (await file.at(address)).expect('BTHD').to(PREFIX_BYTES)
  const [nodeBytes, recordBytes, depth] = [header.uint(4), header.uint(2), header.uint(2)]
  const [root, rootCount] = [header.skip(2).address(), header.uint(2)]
  if (depth > MAX_LEVELS || recordBytes === 0) throw damaged()

  // A pointer to a child also counts the records below it, in as few bytes as the fullest subtree would need.
  const room = nodeBytes - PREFIX_BYTES - CHECKSUM_BYTES
  let mostBelow = Math.floor(room / recordBytes)
  const countWidth = widthFor(mostBelow)
  const pointerWidths = [0]
  for (let level = 1; level <= depth; level++) {
    const width = file.widths.address + countWidth + (level > 1 ? widthFor(mostBelow) : 0)
    const most = Math.floor((room - width) / (recordBytes + width))
    mostBelow = (most + 1) * mostBelow + most
    pointerWidths.push(width)
  }

  async function* visit(start: number, count: number, level: number): AsyncGenerator<Structure> {
    const pointerBytes = pointerWidths[level] ?? 0
    const pointersAt = PREFIX_BYTES + count * recordBytes
    const node = (await file.at(start, pointersAt + (count + 1) * pointerBytes)).expect(
      level ? 'BTIN' : 'BTLF',
    )
    const recordAt = (index: number): Structure =>
      file.over(node.to(PREFIX_BYTES + index * recordBytes).bytes(recordBytes))
    const childAt = (index: number): AsyncGenerator<Structure> =>
      visit(node.to(pointersAt + index * pointerBytes).address(), node.uint(countWidth), level - 1)

    if (compare) {
      const last = lastUpTo(count, (index) => compare(recordAt(index)))
      if (last >= 0 && compare(recordAt(last)) === 0) yield recordAt(last)
      else if (level > 0) yield* childAt(last + 1)
      return
    }
    file.source.spend('steps', count)
    for (let index = 0; index <= count; index++) {
      if (level > 0) yield* childAt(index)
      if (index < count) yield recordAt(index)
    }
  }

  if (root !== NOWHERE) yield* visit(root, rootCount, depth)
}
