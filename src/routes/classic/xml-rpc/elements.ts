// Parses the XML of a call into a tree of elements, which `read.ts` turns into values.

import { SaxesParser } from 'saxes'
import { decodeExactly } from '../../../formats/decode.ts'
import { xmlCharset } from '../../../formats/recognise.ts'
import { localName } from '../../../formats/text/xml.ts'
import { type Problem, unreadable } from '../../../problem.ts'

export interface Element {
  /** Without the namespace prefix that some clients put on `nil` and `i8`. */
  readonly name: string
  readonly children: Element[]
  /** Not trimmed: unlike in a metadata document, spaces and order are part of a call's meaning. */
  text: string
}

// Bounds the recursion that reads values. Each level of nested values takes three elements.
const MAX_DEPTH = 200
// Bounds the memory. A call of the largest allowed size only exceeds this if its elements are empty.
const MAX_ELEMENTS = 200_000
const MAX_REASON_CHARS = 200

export const invalidCall = (detail: string): Problem => unreadable('invalid_call', detail)

function decode(bytes: Uint8Array, headerCharset: string | undefined): string {
  const charset = xmlCharset(bytes) ?? headerCharset
  const text = decodeExactly(bytes, charset)
  if (text !== undefined) return text
  const detail = `The call cannot be read as ${charset ?? 'UTF-8'}. Declare its encoding, or send it as UTF-8.`
  throw unreadable('bad_xml', detail)
}

/** The document, as an element whose one child is the root. */
export function readElements(bytes: Uint8Array, headerCharset: string | undefined): Element {
  const parser = new SaxesParser()
  const document: Element = { name: 'document', children: [], text: '' }
  const open: Element[] = []
  const current = (): Element => open.at(-1) ?? document
  const addText = (more: string): void => {
    current().text += more
  }
  let count = 0

  parser.on('error', ({ message }) => {
    const advice = /character/.test(message) ? ' Send text with control characters as base64.' : ''
    throw unreadable('bad_xml', `The call is not valid XML at ${message.slice(0, MAX_REASON_CHARS)}${advice}`)
  })
  parser.on('doctype', () => {
    throw invalidCall('A call has no DOCTYPE, and declares no entities.')
  })
  parser.on('opentag', ({ name }) => {
    if (open.length === MAX_DEPTH)
      throw invalidCall(`The call is nested more than ${MAX_DEPTH} elements deep.`)
    if (++count > MAX_ELEMENTS) throw invalidCall(`The call has more than ${MAX_ELEMENTS} elements.`)
    const element = { name: localName(name), children: [], text: '' }
    current().children.push(element)
    open.push(element)
  })
  parser.on('closetag', () => open.pop())
  parser.on('text', addText)
  parser.on('cdata', addText)
  parser.write(decode(bytes, headerCharset).trimStart()).close()
  return document
}

/** The children of an element that may hold nothing but elements of these names. */
export function childrenOf(parent: Element, ...names: string[]): Element[] {
  if (parent.text.trim() === '' && parent.children.every(({ name }) => names.includes(name))) {
    return parent.children
  }
  throw invalidCall(`<${parent.name}> may hold only <${names.join('> and <')}>.`)
}

export function onlyOne(name: string, among: readonly Element[]): Element {
  const [found, another] = among.filter((element) => element.name === name)
  if (!found || another) throw invalidCall(`A <${name}> is ${found ? 'repeated' : 'missing'}.`)
  return found
}

export const onlyChild = (parent: Element, name: string): Element => onlyOne(name, childrenOf(parent, name))

export function textOf({ name, children, text }: Element): string {
  if (children.length > 0) throw invalidCall(`<${name}> may hold only text. Write < as &lt;.`)
  return text
}
