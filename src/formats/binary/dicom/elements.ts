// A DICOM data set is a run of elements in the order of their tags. A sequence holds items, which are data sets
// again. Either of the two gives its length, or ends with a delimiter.

import { type ByteOrder, Cursor } from '../../bytes/cursor.ts'
import { MAX_VALUE_CHARS } from '../../fields/index-limits.ts'
import { damaged, type Source, tooBig } from '../../source.ts'
import { attributeOf } from './dictionary.ts'

export interface Syntax {
  readonly order: ByteOrder
  /** Whether each element states its value representation (VR). */
  readonly isExplicit: boolean
}

export interface Element {
  readonly vr: string
  readonly unit?: string
  readonly order: ByteOrder
  /** Of its value. */
  readonly offset: number
  readonly length: number
  /** Its value, unless that is long. */
  bytes?: Buffer
  readonly items: DataSet[]
}

/** The elements that the dictionary knows, by their keywords. */
export type DataSet = Map<string, Element>

export const UNDEFINED_LENGTH = 0xffff_ffff
export const ITEM = 0xfffe_e000
export const MAX_START_BYTES = 12
const META_GROUP = 0x0002
const ITEM_END = 0xfffe_e00d
const SEQUENCE_END = 0xfffe_e0dd
const PER_FRAME = 0x5200_9230
const FIRST_OF_PIXELS = 0x7fe0_0008
const LONG_VRS = /^(?:O[BDFLVW]|S[QV]|U[CNRTV])$/
const IMPLICIT: Syntax = { order: 'little', isExplicit: false }
const MAX_DEPTH = 32
// Longer sequences list frames, contours or control points.
const MAX_ITEMS = 8

interface Start {
  readonly tag: number
  readonly vr: string | undefined
  readonly length: number
  /** Of the start itself. */
  readonly size: number
}

export const hasVr = (start: Buffer): boolean => /^[A-Z]{2}$/.test(start.toString('latin1', 4, 6))

/** What precedes an element's value. Some writers leave out the VR although the syntax is explicit. */
export function startOf(bytes: Buffer, { order, isExplicit }: Syntax): Start {
  const cursor = new Cursor(bytes, order)
  const tag = cursor.number('u16') * 0x10000 + cursor.number('u16')
  const vr = isExplicit && tag < ITEM && hasVr(bytes) ? cursor.text(2) : undefined
  const isLong = vr !== undefined && LONG_VRS.test(vr)
  const length = cursor.skip(isLong ? 2 : 0).number(vr && !isLong ? 'u16' : 'u32')
  return { tag, vr, length, size: cursor.at }
}

/**
 * How far a reader goes. For the settings it stops after those of the first frame, and for the pixels it skips
 * all sequences.
 */
export type Goal = 'meta' | 'settings' | 'pixels'

export class ElementReader {
  /** The offset of the next element. */
  at: number
  readonly #source: Source
  readonly #goal: Goal
  #isDone = false

  constructor(source: Source, at: number, goal: Goal) {
    this.#source = source
    this.at = at
    this.#goal = goal
  }

  /** Fills `set` as it goes, so that the caller has the elements before a damaged one. Without one it only skips. */
  async readSet(set: DataSet | undefined, syntax: Syntax, end: number, depth = 0): Promise<void> {
    if (depth > MAX_DEPTH) throw tooBig()
    while (this.at < end && !this.#isDone) {
      const { tag, vr: stated, length, size } = await this.#start(syntax)
      if (this.#goal === 'meta' && tag >>> 16 !== META_GROUP) return
      this.at += size
      if (tag === ITEM_END) return

      const attribute = set && attributeOf(tag)
      // A program that did not know an attribute passes it on as UN, in the implicit syntax.
      const [vr = 'UN', inner] =
        stated && stated !== 'UN' ? [stated, syntax] : [attribute?.vr, stated ? IMPLICIT : syntax]
      const element: Element = {
        vr,
        unit: attribute?.unit,
        order: inner.order,
        offset: this.at,
        length,
        items: [],
      }
      if (attribute) set.set(attribute.keyword, element)
      if (depth === 0 && tag >= FIRST_OF_PIXELS && tag >>> 16 === FIRST_OF_PIXELS >>> 16) return
      if (length === UNDEFINED_LENGTH || (attribute && vr === 'SQ')) {
        await this.#readItems(element, attribute !== undefined, tag === PER_FRAME, inner, depth)
        continue
      }
      // A copy lets go of the large window that it was read from.
      if (attribute && length <= MAX_VALUE_CHARS)
        element.bytes = Buffer.from(await this.#source.read(this.at, length))
      this.at += length
      if (this.at > this.#source.size) throw damaged()
    }
  }

  async #readItems(
    { items, length }: Element,
    isKnown: boolean,
    isPerFrame: boolean,
    syntax: Syntax,
    depth: number,
  ): Promise<void> {
    const end = this.#endOf(length)
    const wanted = !isKnown || this.#goal === 'pixels' ? 0 : isPerFrame ? 1 : MAX_ITEMS
    while (this.at < end && !this.#isDone && (items.length < wanted || end === Infinity)) {
      const start = await this.#start(syntax)
      this.at += start.size
      if (start.tag === SEQUENCE_END) return
      if (start.tag !== ITEM) throw damaged()
      const item: DataSet | undefined = items.length < wanted ? new Map() : undefined
      const itemEnd = this.#endOf(start.length)
      if (item) items.push(item)
      if (item || itemEnd === Infinity) await this.readSet(item, syntax, itemEnd, depth + 1)
      if (itemEnd < Infinity) this.at = itemEnd
      if (isPerFrame && this.#goal === 'settings') this.#isDone = true
    }
    if (end < Infinity) this.at = Math.max(this.at, end)
  }

  #endOf(length: number): number {
    return length === UNDEFINED_LENGTH ? Infinity : this.at + length
  }

  async #start(syntax: Syntax): Promise<Start> {
    return startOf(await this.#source.readUpTo(this.at, MAX_START_BYTES), syntax)
  }
}
