// Renishaw's property sets. An item is a letter for its type, flags, a numeric key and a value. Items of the
// type `k` give names to the keys, for their own set and for the sets inside it.

import { BYTES_OF, Cursor, type NumberType } from '../../bytes/cursor.ts'
import { MAX_VALUE_CHARS } from '../../fields/index-limits.ts'
import type { Member } from '../../fields/tree.ts'
import { group, setting } from '../../fields/tree.ts'
import { fileTime } from '../../settings/times.ts'
import { damaged, type Source } from '../../source.ts'

const COMPRESSED = 0x40
const ARRAY = 0x80
const MAX_DEPTH = 12

// biome-ignore format: a table
const NUMBER_TYPES: Readonly<Record<string, NumberType>> = {
  '?': 'u8', c: 'i8', s: 'i16', i: 'i32', w: 'i64', r: 'f32', q: 'f64', t: 'u64',
}

// WiRE knows these keys without being told, so files do not name them.
// biome-ignore format: a table
const BUILT_IN_NAMES: Readonly<Record<number, string>> = {
  13: 'MeasurementType', 430: 'Operator', 432: 'Version', 1001: 'Name', 1002: 'Description', 1019: 'Laser',
  1020: 'CCD serial number', 1021: 'Instrument serial number', 1022: 'Objective magnification', 1023: 'Objective',
}

// These describe the program's own objects. WiRE spells `clsid` with a Cyrillic first letter.
const INTERNAL = /^(?:_|.lsid$)/

type NameOf = (key: number) => string | undefined

export function propertiesOf(
  source: Source,
  bytes: Buffer,
  outerName: NameOf = (key) => BUILT_IN_NAMES[key],
  depth = 0,
): Member[] {
  const cursor = new Cursor(bytes)
  const names = new Map<number, string>()
  const items: [key: number, value: string | number | Buffer][] = []
  while (cursor.left > 0) {
    source.spend('steps', 1)
    const [letter, flags, key] = [cursor.text(1), cursor.number('u8'), cursor.number('u16')]
    const value = nextValue(source, cursor, letter, flags)
    if (letter === 'k' && typeof value === 'string') names.set(key, value)
    else if (value !== undefined) items.push([key, value])
  }

  const nameOf: NameOf = (key) => names.get(key) ?? outerName(key)
  return items.flatMap(([key, value]) => {
    const name = nameOf(key)
    if (typeof value !== 'object') return name && !INTERNAL.test(name) ? [setting(name, value)] : []
    const members = depth < MAX_DEPTH ? propertiesOf(source, value, nameOf, depth + 1) : []
    return name ? [group(name, members)] : members
  })
}

/** An inner set comes as its bytes. Arrays, blobs and scripts are passed over. */
function nextValue(
  source: Source,
  cursor: Cursor,
  letter: string,
  flags: number,
): string | number | Buffer | undefined {
  const type = NUMBER_TYPES[letter]
  const sized = (): Buffer => cursor.bytes(cursor.number('u32'))
  if (flags & COMPRESSED) return void sized()
  if (flags & ARRAY) {
    const count = cursor.number('u32')
    if (type) return void cursor.skip(count * BYTES_OF[type])
    source.spend('steps', count)
    for (let left = count; left > 0; left--) sized()
    return undefined
  }
  if (type) return letter === 't' ? fileTime(cursor.number(type)) : cursor.number(type)
  if (!/^[ukpb]$/.test(letter)) throw damaged()
  const bytes = sized()
  if (letter === 'p') return bytes
  return letter === 'b' || bytes.length > MAX_VALUE_CHARS ? undefined : new Cursor(bytes).text(bytes.length)
}
