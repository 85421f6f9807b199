// The groups and datasets of a file, with their attributes. Each is read when it is first asked for. What cannot
// be read is left out, and becomes the file's fault.

import { tooBig } from '../../../source.ts'
import { Dataset } from './dataset.ts'
import { product, readDataspace, readDatatype, type Value, valuesOf } from './datatype.ts'
import type { Hdf5File } from './file.ts'
import { contentOf, MESSAGE, type Message, readMessages } from './header.ts'
import { denseMessages, type Link, linksOf } from './links.ts'

// No more than this could be indexed.
const MAX_LINKS = 10_000
const MAX_SOFT_HOPS = 4
const IS_SHARED = { datatype: 1, dataspace: 2 }

export type Attributes = ReadonlyMap<string, readonly Value[]>

export class Node {
  readonly file: Hdf5File
  readonly dataset: Dataset | undefined
  readonly #address: number
  readonly #messages: readonly Message[]

  private constructor(file: Hdf5File, address: number, messages: readonly Message[], dataset?: Dataset) {
    this.file = file
    this.dataset = dataset
    this.#address = address
    this.#messages = messages
  }

  /** All links to an object give the same node. */
  static open(file: Hdf5File, address: number): Promise<Node> {
    return file.once(`node ${address}`, async () => {
      const messages = await readMessages(file, address)
      return new Node(file, address, messages, await Dataset.open(file, messages))
    })
  }

  links(): Promise<ReadonlyMap<string, Link[1]>> {
    const { file } = this
    return file.once(`links ${this.#address}`, async () => {
      const links = new Map<string, Link[1]>()
      await file.faults.attempt(async () => {
        for await (const [name, target] of linksOf(file, this.#messages)) {
          file.hold(name.length + String(target).length)
          if (links.set(name, target).size === MAX_LINKS) throw tooBig()
        }
      })
      return links
    })
  }

  /** The names of the members, with "scan 2" before "scan 10". */
  async names(): Promise<string[]> {
    const names = [...(await this.links()).keys()]
    this.file.source.spend('steps', names.length)
    const keys = new Map(
      names.map((name) => [name, name.replace(/\d+/, (digits) => digits.padStart(12, '0'))]),
    )
    return names.sort((one, other) => ((keys.get(one) ?? '') < (keys.get(other) ?? '') ? -1 : 1))
  }

  /** Follows a path such as "entry/data". Undefined if it leads nowhere, or into another file. */
  async get(path: string, hops = 0): Promise<Node | undefined> {
    const { file } = this
    let node: Node | undefined = path.startsWith('/') ? await Node.open(file, file.rootAddress) : this
    for (const name of path.split('/')) {
      file.source.spend('steps', 1)
      if (!node || name === '' || name === '.') continue
      const target: Link[1] = (await node.links()).get(name)
      if (typeof target === 'number') node = await file.faults.attempt(() => Node.open(file, target))
      else node = target && hops < MAX_SOFT_HOPS ? await node.get(target, hops + 1) : undefined
    }
    return node
  }

  attributes(): Promise<Attributes> {
    const { file } = this
    return file.once(`attributes ${this.#address}`, async () => {
      const attributes = new Map<string, Value[]>()
      const add = (bytes: Buffer) =>
        file.faults.attempt(async () => attributes.set(...(await attributeOf(file, bytes))))
      await file.faults.attempt(async () => {
        for (const { type, bytes, isShared } of this.#messages) {
          if (type === MESSAGE.attribute && !isShared) await add(bytes)
          if (type !== MESSAGE.attributeInfo) continue
          for await (const dense of denseMessages(file, file.over(bytes), 'attributes')) await add(dense)
        }
      })
      return attributes
    })
  }

  /** The first value of an attribute as text, or "" if it has none. */
  async attribute(name: string): Promise<string> {
    return this.#firstText((await this.attributes()).get(name))
  }

  /** The first value of the dataset at a path as text, or "" if it has none. */
  async value(path: string): Promise<string> {
    const dataset = (await this.get(path))?.dataset
    return this.#firstText(dataset && (await this.file.faults.attempt(() => dataset.values())))
  }

  #firstText([value = '']: readonly Value[] = []): string {
    const text = value instanceof Map ? '' : String(value)
    // The caller goes through the text, which may be long, however often it asks.
    this.file.source.spend('steps', text.length >> 8)
    return text
  }
}

async function attributeOf(file: Hdf5File, bytes: Buffer): Promise<[string, Value[]]> {
  const attribute = file.over(bytes)
  const [version, flags] = [attribute.uint(1), attribute.uint(1)]
  const [nameBytes, typeBytes, spaceBytes] = [attribute.uint(2), attribute.uint(2), attribute.uint(2)]
  attribute.skip(version === 3 ? 1 : 0)
  const part = (length: number): Buffer => attribute.bytes(version === 1 ? 8 * Math.ceil(length / 8) : length)
  const content = (kind: keyof typeof IS_SHARED, length: number) => {
    const isShared = version > 1 && (flags & IS_SHARED[kind]) > 0
    return contentOf(file, { type: MESSAGE[kind], isShared, bytes: part(length) })
  }
  file.hold(nameBytes)
  const name = file.over(part(nameBytes)).text(nameBytes)
  const type = readDatatype(await content('datatype', typeBytes))
  const { shape } = readDataspace(await content('dataspace', spaceBytes))
  return [name, await valuesOf(file, type, product(shape), attribute.bytes(attribute.left))]
}
