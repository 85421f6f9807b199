// The datatype and the dataspace of a dataset or attribute say what its elements are, and how many.

import { BYTES_OF, type ByteOrder, Cursor, type NumberType } from '../../../bytes/cursor.ts'
import { MAX_LIST_VALUES } from '../../../fields/index-limits.ts'
import { damaged } from '../../../source.ts'
import type { Hdf5File, Structure } from './file.ts'
import { globalObject } from './heaps.ts'

// biome-ignore format: a table
const CLASS = {
  integer: 0, float: 1, time: 2, string: 3, bits: 4, opaque: 5, compound: 6, enum: 8, variable: 9, array: 10,
}
const MAX_NESTING = 8
const MAX_RANK = 32
const NULL_SPACE = 2
/** Longer text is data, and would use up the budget for all the other text. */
export const MAX_TEXT_BYTES = 512 * 1024

export interface Numeric {
  readonly kind: 'number'
  readonly size: number
  readonly number: NumberType
  readonly order: ByteOrder
  /** Of an enumeration. */
  readonly names?: ReadonlyMap<Value, string>
}

interface Member {
  readonly name: string
  readonly offset: number
  readonly type: Datatype
}

export type Datatype =
  | Numeric
  | { readonly kind: 'text' | 'heap text' | 'other'; readonly size: number }
  | { readonly kind: 'compound'; readonly size: number; readonly members: readonly Member[] }
  | { readonly kind: 'array'; readonly size: number; readonly element: Datatype; readonly count: number }

export type Scalar = string | number | bigint
/** A map holds the members of a compound. */
export type Value = Scalar | Map<string, Value[]>

export const product = (numbers: readonly number[]): number => numbers.reduce((all, one) => all * one, 1)

export interface Dataspace {
  /** Empty for a scalar. */
  readonly shape: readonly number[]
  /** How far each axis may grow. */
  readonly limits: readonly number[]
}

export function readDataspace(space: Structure): Dataspace {
  const [version, rank, hasLimits, kind] = [space.uint(1), space.uint(1), space.uint(1) & 1, space.uint(1)]
  if (rank > MAX_RANK) throw damaged()
  if (version > 1 && kind === NULL_SPACE) return { shape: [0], limits: [0] }
  space.skip(version === 1 ? 4 : 0)
  const lengths = (): number[] => Array.from({ length: rank }, () => space.length())
  const shape = lengths()
  if (!Number.isFinite(product(shape))) throw damaged()
  return { shape, limits: hasLimits ? lengths() : shape }
}

export function readDatatype(type: Structure, nesting = 0): Datatype {
  const [first, bits, size] = [type.uint(1), type.uint(3), type.uint(4)]
  if (nesting > MAX_NESTING || size === 0) throw damaged()
  const version = first >> 4
  const inner = (): Datatype => readDatatype(type, nesting + 1)
  const numeric = (letter: string, propertyBytes: number): Datatype => {
    type.skip(propertyBytes)
    const number = `${letter}${8 * size}`
    if (!(number in BYTES_OF)) return { kind: 'other', size }
    return { kind: 'number', size, number: number as NumberType, order: bits & 1 ? 'big' : 'little' }
  }
  const readName = (): string => {
    const [start, name] = [type.at, type.terminated()]
    if (version < 3) type.align(start)
    return name
  }
  const readMember = (): Member => {
    const name = readName()
    const offset = type.uint(version < 3 ? 4 : Math.floor(Math.log2(size) / 8) + 1)
    type.skip(version === 1 ? 28 : 0)
    return { name, offset, type: inner() }
  }

  switch (first & 15) {
    case CLASS.integer:
    case CLASS.bits:
      return numeric(bits & 8 ? 'i' : 'u', 4)
    case CLASS.float:
      return numeric('f', 12)
    case CLASS.string:
      return { kind: 'text', size }
    case CLASS.compound:
      return { kind: 'compound', size, members: Array.from({ length: bits & 0xffff }, readMember) }
    case CLASS.enum: {
      const [base, names] = [inner(), Array.from({ length: bits & 0xffff }, readName)]
      if (base.kind !== 'number' || base.size !== size) throw damaged()
      return { ...base, names: new Map(names.map((name) => [numberOf(base, type.bytes(size)), name])) }
    }
    case CLASS.variable:
      inner()
      return { kind: (bits & 15) === 1 ? 'heap text' : 'other', size }
    case CLASS.array: {
      const rank = type.uint(1)
      const count = product(type.skip(version < 3 ? 3 : 0).numbers('u32', rank))
      type.skip(version < 3 ? 4 * rank : 0)
      return { kind: 'array', size, count, element: inner() }
    }
    case CLASS.time:
      type.skip(2)
      break
    case CLASS.opaque:
      type.skip(bits & 255)
  }
  return { kind: 'other', size }
}

function numberOf({ number, order }: Numeric, bytes: Buffer): number | bigint {
  const value = new Cursor(bytes, order).number(number)
  if (Number.isSafeInteger(value) || number.startsWith('f')) return value
  const end = order === 'big' ? 'BE' : 'LE'
  return number === 'u64' ? bytes[`readBigUInt64${end}`]() : bytes[`readBigInt64${end}`]()
}

// Imaris and others store a string as an array of single characters.
const isSpelledOut = ({ kind, size }: Datatype): boolean => kind === 'text' && size === 1

/** Whether so many elements can be a setting, rather than data. */
export const isShort = (type: Datatype, count: number): boolean =>
  type.kind !== 'other' &&
  count * type.size <= MAX_TEXT_BYTES &&
  (count <= MAX_LIST_VALUES || isSpelledOut(type))

/** The elements in `bytes`, without those that are long or that mean nothing outside the file. */
export async function valuesOf(
  file: Hdf5File,
  type: Datatype,
  count: number,
  bytes: Buffer,
): Promise<Value[]> {
  file.hold(8 * Math.min(count, MAX_LIST_VALUES))
  if (!isShort(type, count)) return []
  const elements = file.over(bytes)
  if (isSpelledOut(type)) return [textOf(file, elements.bytes(count))]
  const values: Value[] = []
  for (let at = 0; at < count; at++) values.push(...(await decode(file, type, elements.bytes(type.size))))
  return values
}

async function decode(file: Hdf5File, type: Datatype, bytes: Buffer): Promise<Value[]> {
  switch (type.kind) {
    case 'number': {
      const number = numberOf(type, bytes)
      return [type.names?.get(number) ?? number]
    }
    case 'heap text': {
      const pointer = file.over(bytes)
      const [length, heap, id] = [pointer.uint(4), pointer.address(), pointer.uint(4)]
      if (length > MAX_TEXT_BYTES) return []
      return [length === 0 ? '' : textOf(file, await globalObject(file, heap, id, length))]
    }
    case 'array':
      return valuesOf(file, type.element, type.count, bytes)
    case 'compound': {
      const members = new Map<string, Value[]>()
      for (const member of type.members) {
        members.set(member.name, await valuesOf(file, member.type, 1, bytes.subarray(member.offset)))
      }
      return [members]
    }
    default:
      return [textOf(file, bytes)]
  }
}

function textOf(file: Hdf5File, bytes: Buffer): string {
  // Any number of elements can point to the same long string.
  file.hold(bytes.length)
  return file.over(bytes).text(bytes.length)
}
