// Nikon's trees of settings. Version 3 of ND2 writes them in binary, each item as its type, its name in UTF-16
// and its value. Version 2 writes them in XML, each item as an element with the attribute `value`.

import { Cursor, type NumberType } from '../../bytes/cursor.ts'
import { inflateStart } from '../../bytes/unpack.ts'
import { firstAt, membersOf, textAt } from '../../fields/look-up.ts'
import { group, isGroup, type Member, setting, type Tree } from '../../fields/tree.ts'
import { damaged, type Source, tooBig } from '../../source.ts'
import { affordable } from '../../text/parse-cost.ts'
import { parseXml } from '../../text/xml.ts'

// biome-ignore format: a table
const NUMBER_TYPES: Readonly<Record<number, NumberType>> = {
  1: 'u8', 2: 'i32', 3: 'u32', 4: 'i64', 5: 'u64', 6: 'f64', 7: 'u64',
}
const [TEXT, BYTES, LEVEL, COMPRESSED] = [8, 9, 11, 76]
const COMPRESSED_HEADER_BYTES = 12
const MAX_BYTES = 4 * 1024 * 1024
const MAX_DEPTH = 20

// The elements of a list have no name or a numbered one, and take the name of the list instead.
const LIST_ELEMENT = /^(?:|no_name|(?:a|i|_|item_|Point)\d+)$/

/** The members of the one item that is at the top of a chunk. */
export async function variantOf(chunk: Source): Promise<Member[]> {
  const bytes = await chunk.readUpTo(0, MAX_BYTES)
  if (bytes[0] === '<'.charCodeAt(0)) {
    const xml = bytes.toString()
    if (affordable(chunk, xml).length < xml.length) throw tooBig()
    const variant = firstAt(parseXml(xml, true).tree, 'variant')
    const top = membersOf(variant).find(({ tree }) => isGroup(tree))
    return elementsOf(top?.tree, 0)
  }
  const isPacked = bytes[0] === COMPRESSED
  const plain = isPacked ? await inflateStart(chunk.slice(COMPRESSED_HEADER_BYTES), 'zlib', MAX_BYTES) : bytes
  return itemsOf(chunk, new Cursor(plain), 1, 0).flatMap(({ tree }) => membersOf(tree))
}

function named(name: string, members: Member[]): Member[] {
  const elements = members.filter((member) => LIST_ELEMENT.test(member.name))
  const others = members.filter((member) => !LIST_ELEMENT.test(member.name))
  return [group(name, others), ...elements.map(({ tree }) => ({ name, tree }))]
}

function elementsOf(parent: Tree | undefined, depth: number): Member[] {
  if (depth > MAX_DEPTH) return []
  return membersOf(parent).flatMap(({ name, tree }) => {
    if (typeof tree === 'string' || textAt(tree, 'runtype') === 'CLxByteArray') return []
    const value = textAt(tree, 'value')
    return value === undefined ? named(name, elementsOf(tree, depth + 1)) : [setting(name, value)]
  })
}

function itemsOf(source: Source, cursor: Cursor, count: number, depth: number): Member[] {
  const items: Member[][] = []
  for (let left = count; left > 0 && cursor.left > 0; left--) {
    source.spend('steps', 1)
    const [start, type] = [cursor.at, cursor.number('u8')]
    const name = cursor.utf16(2 * cursor.number('u8'))
    const numberType = NUMBER_TYPES[type]
    if (numberType) items.push([setting(name, cursor.number(numberType))])
    else if (type === TEXT) items.push([setting(name, terminatedUtf16(cursor))])
    else if (type === BYTES) cursor.skip(cursor.number('u64'))
    else if (type === LEVEL) {
      const [inner, length] = [cursor.number('u32'), cursor.number('u64')]
      const body = new Cursor(cursor.bytes(start + length - cursor.at))
      if (depth < MAX_DEPTH) items.push(named(name, itemsOf(source, body, inner, depth + 1)))
      // A table of the items' offsets follows them.
      cursor.skip(Math.min(8 * inner, cursor.left))
    } else throw damaged()
  }
  return items.flat()
}

function terminatedUtf16(cursor: Cursor): string {
  const start = cursor.at
  while (cursor.number('u16') !== 0);
  const length = cursor.at - start
  return cursor.to(start).utf16(length)
}
