import { SaxesParser } from 'saxes'
import { Malformed, type Member, type Parsed } from '../fields/tree.ts'

// Enough for abbreviations, and too little to make a small document large.
const MAX_EXPANDED_CHARACTERS = 100_000
// Each costs the parser an error object. With more than this, the rest is no XML.
const MAX_MISTAKES = 100
const PLAIN_ENTITY = /<!ENTITY\s+([^\s%"'<]+)\s+(?:"([^"&<]*)"|'([^'&<]*)')/g

interface Element {
  readonly name: string
  readonly members: Member[]
  text: string
}

/** `isLenient` reads on after a mistake, and closes the elements that are open where the text ends. */
export function parseXml(text: string, isLenient = false): Parsed {
  // Strictly, nothing may precede the declaration, but a blank line there changes no meaning.
  const body = text.trimStart()
  const parser = new SaxesParser({ position: false })
  const root: Element = { name: '', members: [], text: '' }
  const open: Element[] = []
  const prose: string[] = []
  const warnings = new Set<string>()
  let mistakes = 0
  const current = (): Element => open.at(-1) ?? root
  const addText = (more: string): void => {
    current().text += more
  }

  parser.on('error', ({ message }) => {
    if (isLenient && ++mistakes <= MAX_MISTAKES) return
    throw new Malformed(
      message.replace(/\.$/, ''),
      text.length - body.length + Math.max(0, parser.position - 1),
    )
  })
  parser.on('doctype', (doctype) => {
    parser.ENTITIES = entitiesOf(doctype, parser.ENTITIES, warnings)
  })
  parser.on('opentag', ({ name: tag, attributes }) => {
    addText(' ')
    const members = Object.entries(attributes)
      .filter(([name]) => !/^xmlns(?::|$)/.test(name))
      .map(([name, tree]) => ({ name: localName(name), tree }))
    open.push({ name: localName(tag), members, text: '' })
  })
  function close(): void {
    const { name, members, text: content } = current()
    open.pop()
    const own = content.trim()
    current().members.push({ name, tree: members.length === 0 ? own : { members, text: own || undefined } })
  }
  parser.on('closetag', close)
  parser.on('text', addText)
  parser.on('cdata', addText)
  parser.on('comment', (comment) => prose.push(comment))
  try {
    parser.write(body).close()
  } catch (error) {
    if (!isLenient || !(error instanceof Malformed)) throw error
  }
  while (open.length > 0) close()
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
