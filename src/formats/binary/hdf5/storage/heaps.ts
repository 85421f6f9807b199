// Global heaps hold strings of variable length. A fractal heap holds the links or attributes of an object that
// has many.

import { damaged, unsupported } from '../../../source.ts'
import { treeRecords } from './btrees.ts'
import type { Hdf5File } from './file.ts'

const MAX_HEAP_LEVELS = 8
const ID_KIND = { huge: 1, tiny: 2 }

export async function globalObject(
  file: Hdf5File,
  collection: number,
  id: number,
  length: number,
): Promise<Buffer> {
  const addresses = await file.once(`heap ${collection}`, () => objectAddresses(file, collection))
  const address = addresses.get(id)
  if (address === undefined) throw damaged()
  return file.bytes(address, length)
}

async function objectAddresses(file: Hdf5File, collection: number): Promise<Map<number, number>> {
  // Both the collection and its objects begin with a header of this size, whose second half is a length.
  const headerBytes = 16
  const end = collection + (await file.at(collection)).expect('GCOL').to(8).length()
  const addresses = new Map<number, number>()
  for (let at = collection + headerBytes; at + headerBytes <= end; ) {
    const object = file.over(await file.source.read(at, headerBytes))
    const id = object.uint(2)
    // The rest is free space.
    if (id === 0) break
    file.hold()
    addresses.set(id, at + headerBytes)
    at += headerBytes + 8 * Math.ceil(object.to(8).length() / 8)
  }
  return addresses
}

/** Gives a function that reads the object with an ID. */
export async function openFractalHeap(
  file: Hdf5File,
  address: number,
): Promise<(id: Buffer) => Promise<Buffer>> {
  const { widths } = file
  const header = (await file.at(address)).expect('FRHP').skip(3)
  if (header.uint(2) > 0) throw unsupported('compressed groups')
  const hugeTree = header.skip(5 + widths.length).address()
  const columns = header.skip(9 * widths.length + widths.address).uint(2)
  const [firstBlockBytes, maxDirectBytes] = [header.length(), header.length()]
  const offsetWidth = Math.ceil(header.uint(2) / 8)
  const [root, rootRows] = [header.skip(2).address(), header.uint(2)]

  /** An indirect block is a table of blocks, whose size doubles with each row after the second. */
  async function locate(table: number, offset: number, level: number): Promise<number> {
    if (level > MAX_HEAP_LEVELS) throw damaged()
    const row = Math.max(0, Math.floor(Math.log2(offset / (columns * firstBlockBytes))) + 1)
    const blockBytes = firstBlockBytes * 2 ** Math.max(0, row - 1)
    const entry = row * columns + (Math.floor(offset / blockBytes) % columns)
    const entriesAt = table + 'FHIB'.length + 1 + widths.address + offsetWidth
    const block = (await file.at(entriesAt + entry * widths.address, widths.address)).address()
    const rest = offset % blockBytes
    return blockBytes > maxDirectBytes ? locate(block, rest, level + 1) : block + rest
  }

  async function hugeObject(key: number): Promise<Buffer> {
    const keyAt = widths.address + widths.length
    for await (const record of treeRecords(file, hugeTree, (other) => other.to(keyAt).length() - key)) {
      return file.bytes(record.address(), record.length())
    }
    throw damaged()
  }

  return async (bytes) => {
    const id = file.over(bytes)
    const first = id.uint(1)
    if (first >> 4 === ID_KIND.tiny) return id.bytes((first & 15) + 1)
    if (first >> 4 === ID_KIND.huge) return hugeObject(id.uint(id.left))
    const [offset, length] = [id.uint(offsetWidth), id.uint(id.left)]
    return file.bytes(rootRows === 0 ? root + offset : await locate(root, offset, 0), length)
  }
}
