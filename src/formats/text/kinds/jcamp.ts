import type { Member, Parsed, Tree } from '../../fields/tree.ts'

const LABEL = /^\s*##([^=]*)=(.*)$/s
// `(X++(Y..Y))` or `(XY..XY)` announces a table, whose compressed rows may be letters.
const TABLE = /^\([A-Z][A-Z\d+.(), ]*\)/i
const TABLE_LABEL = /^(?:xydata|xypoints|peak ?table|data ?table|peak ?assignments|radata)$/i
// Bruker gives the size of an array before its elements.
const ARRAY_SIZE = /^\((?:\d+\.\.\d+| \d+(?:, \d+)* )\)/

export function isJcamp(lines: readonly string[]): boolean {
  const first = lines.find((line) => line.trim() !== '' && !line.startsWith('$$'))
  return /^\s*##(?:TITLE|JCAMP-?DX) *=/i.test(first ?? '')
}

/** JCAMP-DX: a value runs from its `##LABEL=` to the next one, and `$$` begins a comment. */
export function parseJcamp(lines: readonly string[]): Parsed {
  const entries: { name: string; parts: string[] }[] = []
  const prose: string[] = []
  for (const line of lines) {
    const [content = '', ...remarks] = line.split('$$')
    if (remarks.length > 0) prose.push(remarks.join(' '))
    const [, name, value = ''] = LABEL.exec(content) ?? []
    if (name === undefined) entries.at(-1)?.parts.push(content.trim())
    else entries.push({ name: name.trim().replace(/^[$.]/, ''), parts: [value.trim()] })
  }

  const members: Member[] = []
  for (const { name, parts } of entries) {
    const [first = ''] = parts
    if (name === '' || /^end$/i.test(name)) prose.push(parts.join('\n'))
    else if (TABLE_LABEL.test(name) || (TABLE.test(first) && first.includes('..')))
      members.push({ name, tree: first })
    else members.push({ name, tree: treeOf(parts.join('\n').trim()) })
  }
  return { tree: { members }, prose }
}

function treeOf(value: string): Tree {
  const bare = (element: string): string => element.replace(/^<([^<>]*)>$/, '$1')
  const size = ARRAY_SIZE.exec(value)
  return size ? (value.slice(size[0].length).match(/<[^<>]*>|\S+/g) ?? []).map(bare) : bare(value)
}
