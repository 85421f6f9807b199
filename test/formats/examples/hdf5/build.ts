// Builds small HDF5 files, in the structures of HDF5 1.6 or of 1.8. Checksums are left as zeros.

import { joined, little, padded } from '../../example.ts'

const { u8, u16, u32, u64 } = little
const NOWHERE = Buffer.alloc(8, 0xff)
const SIGNATURE = '\x89HDF\r\n\x1a\n'
const SUPERBLOCK_BYTES = 96
const CHECKSUM = u32(0)

type Setting = string | number | number[]

/** Keys that begin with @ are attributes. */
export interface Tree {
  [name: string]: Tree | Setting | Data | Link
}

interface Storage {
  shape: number[]
  type?: 'u8' | 'u16' | 'u32' | 'f64'
  /** The names of a compound's members, which are all of that type. */
  members?: string[]
  /** One chunk with these sides, as `pack` stores it. */
  chunk?: number[]
  filter?: { id: number; parameters?: number[]; pack: (bytes: Buffer) => Buffer }
}

class Data {
  values: Setting
  attributes: Record<string, Setting>
  storage?: Storage
  constructor(values: Setting, attributes: Record<string, Setting>, storage?: Storage) {
    Object.assign(this, { values, attributes, storage })
  }
}

class Link {
  kind: 'soft' | 'external' | 'root'
  path: string
  constructor(kind: Link['kind'], path: string) {
    Object.assign(this, { kind, path })
  }
}

export const data = (values: Setting, attributes = {}, storage?: Storage) =>
  new Data(values, attributes, storage)
export const link = (kind: Link['kind'], path = '') => new Link(kind, path)

const aligned = (...parts) => padded(parts, 8 * Math.ceil(joined(parts).length / 8))
const dataspace = (shape: number[]) => joined(u8(1, shape.length, 0, 0), u32(0), u64(...shape))

function encoded(values: Setting, { shape, type = 'f64', members }: Partial<Storage> = {}) {
  if (typeof values === 'string') {
    const bytes = Buffer.from(`${values}\0`)
    return { bytes, size: bytes.length, shape: [], type: joined(u8(0x13, 0, 0, 0), u32(bytes.length)) }
  }
  const size = Number(type.slice(1)) / 8
  const number =
    type === 'f64'
      ? joined(u8(0x11, 0x20, 63, 0), u32(8), u16(0, 64), u8(52, 11, 0, 52), u32(1023))
      : joined(u8(0x10, 0, 0, 0), u32(size), u16(0, 8 * size))
  const compound = members?.map((name, at) => [name, u8(0, at * size), number])
  return {
    bytes: little[type](...[values].flat()),
    size: size * (members?.length ?? 1),
    shape: shape ?? (Array.isArray(values) ? [values.length] : []),
    type: compound ? joined(u8(0x36, compound.length, 0, 0), u32(size * compound.length), compound) : number,
  }
}

type Message = [type: number, content: Buffer]

function attribute([name, values]: [string, Setting]): Message {
  const { bytes, shape, type } = encoded(values)
  const parts = [joined(name, '\0'), type, dataspace(shape)]
  return [
    12,
    joined(
      u8(1, 0),
      u16(...parts.map(({ length }) => length)),
      parts.map((part) => aligned(part)),
      bytes,
    ),
  ]
}

export function hdf5(root: Tree, { isOld = false, userBlock = 0 } = {}): Buffer {
  // The root's header comes first, so that links can lead back to it. It goes on in a block that is written last.
  const rootAt = SUPERBLOCK_BYTES
  const parts: Buffer[] = []
  let end = rootAt + 48
  function put(...content): number {
    parts.push(aligned(content))
    end += parts.at(-1).length
    return end - parts.at(-1).length
  }

  const packed = (messages: Message[]) =>
    joined(
      messages.map(([type, content]) =>
        isOld
          ? [u16(type, aligned(content).length), u32(0), aligned(content)]
          : [u8(type), u16(content.length), u8(0), content],
      ),
    )
  const header = (messages: Message[], count = messages.length) =>
    isOld
      ? joined(u16(1, count), u32(1, packed(messages).length, 0), packed(messages))
      : joined('OHDR', u8(2, 2), u32(packed(messages).length), packed(messages), CHECKSUM)
  const treeOf = (type: number, ...entry) => put('TREE', u8(type, 0), u16(1), NOWHERE, NOWHERE, entry)

  function datasetMessages({ values, attributes, storage }: Data): Message[] {
    const { bytes, size, shape, type } = encoded(values, storage)
    const messages: Message[] = [
      [1, dataspace(shape)],
      [3, type],
      ...Object.entries(attributes).map(attribute),
    ]
    if (!storage) return [...messages, [8, joined(u8(3, 0), u16(bytes.length), bytes)]]
    const { chunk, filter } = storage
    if (!chunk) return [...messages, [8, joined(u8(3, 1), u64(put(bytes), bytes.length))]]
    const stored = filter?.pack(bytes) ?? bytes
    const key = (corner: number[]) => [u32(stored.length, 0), u64(...corner, 0)]
    const tree = treeOf(1, key(chunk.map(() => 0)), u64(put(stored)), key(chunk))
    if (filter) {
      const { id, parameters = [] } = filter
      messages.push([
        11,
        joined(u8(1, 1), Buffer.alloc(6), u16(id, 0, 0, parameters.length), aligned(u32(...parameters))),
      ])
    }
    return [...messages, [8, joined(u8(3, 2, chunk.length + 1), u64(tree), u32(...chunk, size))]]
  }

  function addressOf(member: Tree[string]): number {
    if (member instanceof Link) return rootAt
    if (member instanceof Data) return put(header(datasetMessages(member)))
    const isGroup = typeof member === 'object' && !Array.isArray(member)
    return isGroup ? put(header(groupMessages(member))) : addressOf(data(member))
  }

  function linkMessage([name, member]: [string, Tree[string]]): Message {
    const start = (kind: number) => joined(u8(1, 8, kind, name.length), name)
    if (!(member instanceof Link) || member.kind === 'root')
      return [6, joined(start(0), u64(addressOf(member)))]
    return [6, joined(start(member.kind === 'soft' ? 1 : 64), u16(member.path.length), member.path)]
  }

  function symbolTable(members: [string, Tree[string]][]): Message {
    const names = [aligned('\0'), ...members.map(([name]) => aligned(name, '\0'))]
    const offsetOf = (index: number) => joined(names.slice(0, index)).length
    const symbols = members.map(([, member], at) => padded(u64(offsetOf(at + 1), addressOf(member)), 40))
    const tree = treeOf(0, u64(0, put('SNOD', u16(1, members.length), symbols), offsetOf(members.length)))
    return [17, u64(tree, put('HEAP', u32(0), u64(joined(names).length, 1, put(names))))]
  }

  function groupMessages(group: Tree): Message[] {
    const entries = Object.entries(group)
    const members = entries.filter(([name]) => !name.startsWith('@'))
    return [
      ...(isOld ? [symbolTable(members)] : members.map(linkMessage)),
      ...entries.flatMap(([name, value]) =>
        name.startsWith('@') ? [attribute([name.slice(1), value as Setting])] : [],
      ),
    ]
  }

  const messages = groupMessages(root)
  const rest = isOld ? packed(messages) : joined('OCHK', packed(messages), CHECKSUM)
  const rootHeader = header([[16, u64(put(rest), rest.length)]], messages.length + 1)
  const addresses = [u64(userBlock), NOWHERE, u64(userBlock + end)]
  const superblock = isOld
    ? [SIGNATURE, u8(0, 0, 0, 0, 0, 8, 8, 0), u16(4, 16), u32(0), addresses, NOWHERE, u64(0, rootAt)]
    : [SIGNATURE, u8(2, 8, 8, 0), addresses, u64(rootAt), CHECKSUM]
  return joined(Buffer.alloc(userBlock), padded(superblock, rootAt), padded(rootHeader, 48), parts)
}
