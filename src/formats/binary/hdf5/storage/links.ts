// A group lists its members in one of three ways: in a symbol table, in messages of its header, or in a heap.

import { inFileOrder, oldTreeEntries, treeRecords } from './btrees.ts'
import { type Hdf5File, NOWHERE, type Structure } from './file.ts'
import { MESSAGE, type Message } from './header.ts'
import { openFractalHeap } from './heaps.ts'

const MAX_NAME_BYTES = 1024
const LINK_FLAGS = { nameWidth: 3, hasOrder: 4, hasKind: 8, hasCharset: 16 }
const LINK_KIND = { hard: 0, soft: 1 }
const SOFT_SYMBOL = 2

/** The target is the address of an object, or the path of a soft link. A link to another file has none. */
export type Link = readonly [name: string, target: number | string | undefined]

export async function* linksOf(file: Hdf5File, messages: readonly Message[]): AsyncGenerator<Link> {
  for (const { type, bytes } of messages) {
    if (type === MESSAGE.link) yield linkOf(file.over(bytes))
    if (type === MESSAGE.symbolTable) yield* symbolsOf(file, file.over(bytes))
    if (type === MESSAGE.linkInfo) {
      for await (const link of denseMessages(file, file.over(bytes), 'links')) yield linkOf(file.over(link))
    }
  }
}

// The width of the counter in the info message, and the place of the heap's ID in a record of the index.
const DENSE = {
  links: { counterBytes: 8, idAt: 4, idBytes: 7 },
  attributes: { counterBytes: 2, idAt: 0, idBytes: 8 },
}

/** The messages that were moved out of a header, to the heap that `info` names. */
export async function* denseMessages(
  file: Hdf5File,
  info: Structure,
  kind: keyof typeof DENSE,
): AsyncGenerator<Buffer> {
  const { counterBytes, idAt, idBytes } = DENSE[kind]
  const hasCounter = info.skip(1).uint(1) & 1
  const [heap, index] = [info.skip(hasCounter ? counterBytes : 0).address(), info.address()]
  if (heap === NOWHERE) return
  const objectOf = await openFractalHeap(file, heap)
  for await (const record of treeRecords(file, index)) yield objectOf(record.to(idAt).bytes(idBytes))
}

const nameOf = (link: Structure, length: number): string => link.text(Math.min(length, MAX_NAME_BYTES))

function linkOf(link: Structure): Link {
  const flags = link.skip(1).uint(1)
  const kind = flags & LINK_FLAGS.hasKind ? link.uint(1) : LINK_KIND.hard
  link.skip((flags & LINK_FLAGS.hasOrder ? 8 : 0) + (flags & LINK_FLAGS.hasCharset ? 1 : 0))
  const length = link.uint(1 << (flags & LINK_FLAGS.nameWidth))
  const end = link.at + length
  const name = nameOf(link, length)
  link.to(end)
  if (kind === LINK_KIND.hard) return [name, link.address()]
  return [name, kind === LINK_KIND.soft ? nameOf(link, link.uint(2)) : undefined]
}

async function* symbolsOf(file: Hdf5File, table: Structure): AsyncGenerator<Link> {
  const { widths } = file
  const [tree, heapAt] = [table.address(), table.address()]
  const heap = (await file.at(heapAt)).expect('HEAP').to(8)
  const [heapBytes, namesAt] = [heap.length(), heap.skip(widths.length).address()]
  const names = await file.at(namesAt, heapBytes)
  const nameAt = (offset: number): string => nameOf(names.to(offset), names.left)
  const symbolBytes = widths.length + widths.address + 24

  const nodes: number[] = []
  await file.faults.attempt(async () => {
    for await (const entry of oldTreeEntries(file, tree, widths.length)) {
      file.hold()
      nodes.push(entry.skip(widths.length).address())
    }
  })
  for (const nodeAt of inFileOrder(nodes)) {
    const count = (await file.at(nodeAt)).expect('SNOD').skip(2).uint(2)
    const symbols = await file.at(nodeAt + 8, count * symbolBytes)
    for (let index = 0; index < count; index++) {
      const name = nameAt(symbols.to(index * symbolBytes).length())
      const [address, kind] = [symbols.address(), symbols.uint(4)]
      yield [name, kind === SOFT_SYMBOL ? nameAt(symbols.skip(4).uint(4)) : address]
    }
  }
}
