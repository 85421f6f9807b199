// XMP is Adobe's XML for the properties of a picture. It wraps them in RDF, whose names say nothing to users.

import { MAX_DEPTH } from '../../../fields/index-limits.ts'
import { isGroup, type Member, type Tree } from '../../../fields/tree.ts'
import { parseXml } from '../../../text/xml.ts'
import type { TextKind } from './kind.ts'

const WRAPPER = /^(?:x[am]pmeta|RDF|Description)$/
const LIST = /^(?:Seq|Bag|Alt)$/
// The bookkeeping of RDF, and of the programs that edited the picture.
const NOISE =
  /^(?:about|lang|parseType|x[am]ptk|History|DocumentAncestors|Thumbnails|Ingredients|Pantry|ToneCurve\w*)$/

function unwrapped(tree: Tree, depth: number): Tree {
  if (typeof tree === 'string') {
    // Exif's numbers are written as fractions.
    const [, numerator, denominator] = /^(-?\d{1,10})\/([1-9]\d{0,9})$/.exec(tree) ?? []
    return denominator ? String(Number(numerator) / Number(denominator)) : tree
  }
  if (!isGroup(tree) || depth > MAX_DEPTH) return null
  const list = tree.members.find(({ name }) => LIST.test(name))?.tree
  if (list !== undefined)
    return isGroup(list) ? list.members.map((item) => unwrapped(item.tree, depth + 1)) : null
  const members = tree.members.flatMap(({ name, tree: inner }): Member[] => {
    if (NOISE.test(name)) return []
    const content = unwrapped(inner, depth + 1)
    return WRAPPER.test(name) && isGroup(content) ? content.members : [{ name, tree: content }]
  })
  return members.length > 0 ? { members, text: tree.text } : (tree.text ?? null)
}

export const XMP: TextKind = {
  group: 'XMP',
  mark: /<\?xpacket begin|<x:x[am]pmeta|^<rdf:RDF/,
  parse: (text) => ({ tree: unwrapped(parseXml(text, true).tree, 0) }),
  units: { s: 'ExposureTime', mm: 'FocalLength' },
  derive: (image, value) => image.acquired(value('DateTimeOriginal')),
}
