// Reads a box out of an array of any rank, and touches only the chunks that the box meets.

import { damaged, MAX_PIECE_BYTES, type Source, tooBig, unsupported } from '../../../source.ts'
import { type Chunk, type Layout, readLayout } from './chunks.ts'
import {
  type Datatype,
  isShort,
  product,
  readDataspace,
  readDatatype,
  type Value,
  valuesOf,
} from './datatype.ts'
import { type Hdf5File, NOWHERE } from './file.ts'
import { type Filter, isOfDetector, readFilters, undoFilter } from './filters.ts'
import { contentOf, MESSAGE, type Message } from './header.ts'

/** A box that is spread over more of the file than this is read in parts. */
const MAX_SPAN_BYTES = 1024 * 1024

/** The part of an axis that a box covers. */
export type Range = readonly [start: number, count: number]

/** An axis of a copy: so many elements, so many bytes apart in the chunk and in the box. */
interface Run {
  readonly count: number
  readonly from: number
  readonly to: number
}

export class Dataset {
  readonly file: Hdf5File
  readonly type: Datatype
  readonly shape: readonly number[]
  readonly #layout: Layout | undefined
  readonly #filters: readonly Filter[]

  private constructor(
    file: Hdf5File,
    type: Datatype,
    shape: readonly number[],
    layout: Layout | undefined,
    filters: readonly Filter[],
  ) {
    this.file = file
    this.type = type
    this.shape = shape
    this.#layout = layout
    this.#filters = filters
  }

  /** Undefined if the messages are not those of a dataset. */
  static async open(file: Hdf5File, messages: readonly Message[]): Promise<Dataset | undefined> {
    const content = async (type: number) => {
      const message = messages.find((message) => message.type === type)
      return message && contentOf(file, message)
    }
    const layout = await content(MESSAGE.layout)
    if (!layout) return undefined
    const [type, dataspace] = [await content(MESSAGE.datatype), await content(MESSAGE.dataspace)]
    if (!type || !dataspace) throw damaged()
    const [space, filters] = [readDataspace(dataspace), await content(MESSAGE.filters)]
    const stored = (await content(MESSAGE.externalFiles)) ? undefined : readLayout(file, layout, space)
    return new Dataset(file, readDatatype(type), space.shape, stored, filters ? readFilters(filters) : [])
  }

  get count(): number {
    return product(this.shape)
  }

  /** Undefined if the elements are in other files. */
  get chunkShape(): readonly number[] | undefined {
    return this.#layout?.chunkShape
  }

  /** Detectors mark their gaps and dead pixels with the largest number, which elsewhere may be a bright pixel. */
  get gap(): number | undefined {
    const number = this.type.kind === 'number' && this.type.number
    const hasGaps = number === 'u32' || (number === 'u16' && this.#filters.some(isOfDetector))
    return hasGaps ? 256 ** this.type.size - 1 : undefined
  }

  /** None if there are too many for a setting, or if they were never written. */
  async values(): Promise<Value[]> {
    if (this.count === 0 || !isShort(this.type, this.count)) return []
    const first = await this.#layout?.find(this.shape.map(() => 0))
    if (!first || first.address === NOWHERE) return []
    return valuesOf(this.file, this.type, this.count, await this.read(this.shape.map((side) => [0, side])))
  }

  /** The elements of a box, row by row. What was never written is zero. */
  async read(box: readonly Range[]): Promise<Buffer> {
    const layout = this.#layout
    if (!layout) throw unsupported('data, which is in other files')
    const { chunkShape } = layout
    if (chunkShape.length !== box.length || !(product(chunkShape) > 0)) throw damaged()
    const counts = box.map(([, count]) => count)
    const out = Buffer.alloc(this.#allow(product(counts) * this.type.size))
    const [from, to] = [stridesOf(chunkShape, this.type.size), stridesOf(counts, this.type.size)]

    const visit = async (place: number[], runs: Run[], fromAt: number, toAt: number): Promise<void> => {
      this.file.source.spend('steps', 1)
      const axis = place.length
      const [range, side = 1] = [box[axis], chunkShape[axis]]
      if (!range) {
        const chunk = await layout.find(place)
        if (!chunk || chunk.address === NOWHERE) return
        const long = runs.filter(({ count }) => count > 1)
        return copy(await this.#open(chunk, layout), fromAt, out, toAt, long, this.type.size)
      }
      const [start, end] = [range[0], range[0] + range[1]]
      for (let at = start; at < end; at += side - (at % side)) {
        const run = {
          count: Math.min(end - at, side - (at % side)),
          from: from[axis] ?? 0,
          to: to[axis] ?? 0,
        }
        const [inChunk, inBox] = [(at % side) * run.from, (at - start) * run.to]
        await visit([...place, Math.floor(at / side)], [...runs, run], fromAt + inChunk, toAt + inBox)
      }
    }
    await visit([], [], 0, 0)
    return out
  }

  async #open({ address, length, skipped }: Chunk, { inline, chunkShape }: Layout): Promise<Source> {
    const { source } = this.file
    if (inline) return source.over(inline)
    const filters = this.#filters.filter((_, at) => !(skipped & (1 << at)))
    if (filters.length === 0) return source.slice(address)
    const size = product(chunkShape) * this.type.size
    let bytes: Uint8Array = await source.read(address, length)
    // Many chunks can claim the same long range of the file.
    this.#allow(Math.max(0, length - size))
    for (const filter of filters.toReversed()) bytes = undoFilter(filter, bytes, this.#allow(size))
    return source.over(bytes)
  }

  #allow(bytes: number): number {
    if (bytes > MAX_PIECE_BYTES) throw tooBig()
    this.file.source.spend('unpacked', bytes)
    return bytes
  }
}

const stridesOf = (shape: readonly number[], size: number): number[] =>
  shape.map((_, axis) => size * product(shape.slice(axis + 1)))

async function copy(
  chunk: Source,
  fromAt: number,
  out: Buffer,
  toAt: number,
  runs: readonly Run[],
  size: number,
): Promise<void> {
  const span = runs.reduce((sum, { count, from }) => sum + (count - 1) * from, size)
  const [run, ...inner] = runs
  if (!run || span <= MAX_SPAN_BYTES) return spread(await chunk.read(fromAt, span), 0, out, toAt, runs, size)
  const step = Math.max(1, Math.floor(MAX_SPAN_BYTES / run.from))
  for (let at = 0; at < run.count; at += step) {
    const count = Math.min(step, run.count - at)
    const part = count > 1 ? [{ ...run, count }, ...inner] : inner
    await copy(chunk, fromAt + at * run.from, out, toAt + at * run.to, part, size)
  }
}

function spread(
  bytes: Buffer,
  fromAt: number,
  out: Buffer,
  toAt: number,
  runs: readonly Run[],
  size: number,
  axis = 0,
): void {
  const run = runs[axis]
  if (!run) {
    for (let at = 0; at < size; at++) out[toAt + at] = bytes[fromAt + at] ?? 0
  } else if (run.from === size && run.to === size) {
    out.set(bytes.subarray(fromAt, fromAt + run.count * size), toAt)
  } else {
    for (let at = 0; at < run.count; at++) {
      spread(bytes, fromAt + at * run.from, out, toAt + at * run.to, runs, size, axis + 1)
    }
  }
}
