// Every group and dataset has an object header: a list of messages, which may go on in further blocks.

import { damaged, unsupported } from '../../../source.ts'
import type { Hdf5File, Structure } from './file.ts'

// biome-ignore format: a table
export const MESSAGE = {
  dataspace: 1, linkInfo: 2, datatype: 3, link: 6, externalFiles: 7, layout: 8, filters: 11, attribute: 12,
  continuation: 16, symbolTable: 17, attributeInfo: 21,
} as const

const IS_SHARED = 2
const FLAGS = { sizeWidth: 3, hasOrder: 4, hasLimits: 16, hasTimes: 32 }
const CHECKSUM_BYTES = 4
const IN_SHARED_HEAP = 1

export interface Message {
  readonly type: number
  /** Whether `bytes` only point to the message, in the header of another object. */
  readonly isShared: boolean
  readonly bytes: Buffer
}

export async function readMessages(file: Hdf5File, address: number): Promise<Message[]> {
  const prefix = await file.at(address)
  const isOld = prefix.uint(1) === 1
  const flags = isOld ? 0 : prefix.to(0).expect('OHDR').skip(1).uint(1)
  const length = isOld
    ? prefix.to(8).uint(4)
    : prefix
        .skip((flags & FLAGS.hasTimes ? 16 : 0) + (flags & FLAGS.hasLimits ? 4 : 0))
        .uint(1 << (flags & FLAGS.sizeWidth))
  const [typeWidth, unusedBytes] = isOld ? [2, 3] : [1, flags & FLAGS.hasOrder ? 2 : 0]

  const messages: Message[] = []
  // A map visits what is added to it meanwhile, but each address only once.
  const blocks = new Map([[address + (isOld ? 16 : prefix.at), length]])
  for (const [start, size] of blocks) {
    const block = await file.at(start, size)
    while (block.left >= typeWidth + 3 + unusedBytes) {
      const [type, length, isShared] = [block.uint(typeWidth), block.uint(2), (block.uint(1) & IS_SHARED) > 0]
      const bytes = block.skip(unusedBytes).bytes(length)
      file.hold(length)
      if (type !== MESSAGE.continuation) {
        // A copy does not keep the whole window in memory.
        messages.push({ type, isShared, bytes: Buffer.from(bytes) })
        continue
      }
      const next = file.over(bytes)
      if (isOld) blocks.set(next.address(), next.length())
      else blocks.set(next.address() + 'OCHK'.length, next.length() - 'OCHK'.length - CHECKSUM_BYTES)
    }
  }
  return messages
}

/** The content of a message, wherever it is kept. */
export async function contentOf(file: Hdf5File, { type, isShared, bytes }: Message): Promise<Structure> {
  // A datatype takes several times as much memory when it is parsed.
  file.hold(type === MESSAGE.datatype ? 8 * bytes.length : 0)
  const pointer = file.over(bytes)
  if (!isShared) return pointer
  const [version, place] = [pointer.uint(1), pointer.uint(1)]
  if (version === 3 && place === IN_SHARED_HEAP) throw unsupported('table of shared messages')
  const address = pointer.skip(version === 1 ? 6 + file.widths.length : 0).address()
  const message = await file.once(`shared ${type} ${address}`, async () =>
    (await readMessages(file, address)).find((other) => other.type === type && !other.isShared),
  )
  if (!message) throw damaged()
  return contentOf(file, message)
}
