// Walks the serialised objects of a Gwyddion file. An object is its class, its size and its components, and a
// component is a name, a letter for its type, and a value. A capital letter stands for an array.

import { BYTES_OF, Cursor, type NumberType } from '../../bytes/cursor.ts'
import { damaged, type Source } from '../../source.ts'

const NUMBER_TYPES: Readonly<Record<string, NumberType>> = { b: 'u8', c: 'u8', i: 'i32', q: 'i64', d: 'f64' }
const USUAL_TEXT_BYTES = 128

/** Its components are only read when they are asked for. */
export interface GwyObject {
  readonly kind: 'object'
  readonly className: string
  readonly body: Source
}

export interface GwyArray {
  readonly kind: 'array'
  readonly count: number
  readonly body: Source
}

export type Component = readonly [name: string, value: string | number | GwyObject | GwyArray]

class Reader {
  at = 0
  readonly #source: Source

  constructor(source: Source) {
    this.#source = source
  }

  async number(type: NumberType): Promise<number> {
    return new Cursor(await this.take(BYTES_OF[type]).read(0, BYTES_OF[type])).number(type)
  }

  async text(): Promise<string> {
    for (let length = USUAL_TEXT_BYTES; ; length *= 16) {
      const bytes = await this.#source.readUpTo(this.at, length)
      const end = bytes.indexOf(0)
      if (end >= 0) {
        this.at += end + 1
        return new Cursor(bytes).text(end)
      }
      if (bytes.length < length) throw damaged()
    }
  }

  /** An object that the end of the file cuts short still gives its first components. */
  async object(): Promise<GwyObject> {
    const className = await this.text()
    const size = await this.number('u32')
    const body = this.#source.slice(this.at, Math.min(size, this.#source.size - this.at))
    this.at += size
    return { kind: 'object', className, body }
  }

  take(length: number): Source {
    this.at += length
    return this.#source.slice(this.at - length, length)
  }
}

export const objectAt = (source: Source): Promise<GwyObject> => new Reader(source).object()

/** Each element of an array of texts or objects comes as a component with the array's name. */
export async function* componentsOf({ body }: GwyObject): AsyncGenerator<Component> {
  const reader = new Reader(body)
  while (reader.at !== body.size) {
    const name = await reader.text()
    const letter = String.fromCharCode(await reader.number('u8'))
    const kind = letter.toLowerCase()
    const count = letter === kind ? undefined : await reader.number('u32')
    const type = NUMBER_TYPES[kind]
    if (type && count === undefined) yield [name, await reader.number(type)]
    else if (type && count !== undefined)
      yield [name, { kind: 'array', count, body: reader.take(count * BYTES_OF[type]) }]
    else if (kind !== 's' && kind !== 'o') throw damaged()
    else
      for (let left = count ?? 1; left > 0; left--)
        yield [name, await (kind === 's' ? reader.text() : reader.object())]
  }
}
