import { SaxesParser } from 'saxes'
import { Malformed, type Member, type Parsed } from '../fields/tree.ts'

// Enough for abbreviations, and too little to make a small document large.
const MAX_EXPANDED_CHARACTERS = 100_000
const PLAIN_ENTITY = /<!ENTITY\s+([^\s%"'<]+)\s+(?:"([^"&<]*)"|'([^'&<]*)')/g

interface Element {
  readonly members: Member[]
  text: string
}

export function parseXml(text: string): Parsed {
  // Strictly, nothing may precede the declaration, but a blank line there changes no meaning.
  const body = text.trimStart()
  const parser = new SaxesParser({ position: false })
  const root: Element = { members: [], text: '' }
  const open: Element[] = []
  const prose: string[] = []
  const warnings = new Set<string>()
  const current = (): Element => open.at(-1) ?? root
  const addText = (more: string): void => {
    current().text += more
  }

  parser.on('error', ({ message }) => {
    throw new Malformed(
      message.replace(/\.$/, ''),
      text.length - body.length + Math.max(0, parser.position - 1),
    )
  })
  parser.on('doctype', (doctype) => {
    parser.ENTITIES = entitiesOf(doctype, parser.ENTITIES, warnings)
  })
  parser.on('opentag', ({ attributes }) => {
    addText(' ')
    const members = Object.entries(attributes)
      .filter(([name]) => !/^xmlns(?::|$)/.test(name))
      .map(([name, tree]) => ({ name: localName(name), tree }))
    open.push({ members, text: '' })
  })
  parser.on('closetag', ({ name }) => {
    const { members, text: content } = current()
    open.pop()
    const own = content.trim()
    const tree = members.length === 0 ? own : { members, text: own || undefined }
    current().members.push({ name: localName(name), tree })
  })
  parser.on('text', addText)
  parser.on('cdata', addText)
  parser.on('comment', (comment) => prose.push(comment))
  parser.write(body).close()
  return { tree: { members: root.members }, prose, warnings: [...warnings] }
}

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1)

/** Only an entity that is declared as plain text is expanded. Any other stays as it was written. */
function entitiesOf(
  doctype: string,
  predefined: Record<string, string>,
  warnings: Set<string>,
): Record<string, string> {
  const declared = new Map<string | undefined, string | undefined>()
  for (const [, name, double, single] of doctype.matchAll(PLAIN_ENTITY)) declared.set(name, double ?? single)
  let allowance = MAX_EXPANDED_CHARACTERS

  return new Proxy(predefined, {
    get(_, name: string) {
      if (typeof predefined[name] === 'string') return predefined[name]
      const expansion = declared.get(name)
      allowance -= expansion?.length ?? 0
      if (expansion !== undefined && allowance >= 0) return expansion
      warnings.add('Entities that are external, nested or very long were not expanded.')
      return `&${name};`
    },
  })
}
