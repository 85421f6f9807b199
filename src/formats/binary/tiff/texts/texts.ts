// Reads the text, XML or JSON in a tag of a TIFF, a segment of a JPEG or a chunk of a PNG. The content says who
// wrote it, since vendors move the same text between tags and between formats.

import { decodeText } from '../../../decode.ts'
import { MAX_VALUE_CHARS } from '../../../fields/index-limits.ts'
import { withoutPersonalLines } from '../../../fields/personal.ts'
import type { Findings } from '../../../findings.ts'
import { parseLeniently } from '../../../read-document.ts'
import { isBinary } from '../../../recognise.ts'
import { SETTINGS_BUDGET, type Source } from '../../../source.ts'
import type { ImageFindings } from '../image-findings.ts'
import { ELECTRON_TEXTS } from './electron.ts'
import { type TextKind, tidied } from './kind.ts'
import { LIGHT_TEXTS } from './light.ts'
import { XMP } from './xmp.ts'

const KINDS: readonly TextKind[] = [XMP, ...ELECTRON_TEXTS, ...LIGHT_TEXTS]
const SAMPLE_BYTES = 512
const XML_SEARCH_BYTES = 64 * 1024
const MARK_CHARS = 4096
// With one more byte than the budget allows, users are told that the text was cut.
const MAX_TEXT_BYTES = SETTINGS_BUDGET.text + 1

async function decoded(part: Source, start: number, length: number): Promise<string> {
  const bytes = await part.readUpTo(start, length)
  // Thousands of tags can point to the same bytes, which are fetched only once.
  part.spend('unpacked', bytes.length)
  const { text } = decodeText(bytes)
  const end = text.indexOf('\0\0')
  // A single NUL separates two strings. After several comes padding, which may be old memory.
  return (end < 0 ? text : text.slice(0, end)).replaceAll('\0', '\n').trim()
}

/** The text that `part` holds. It is empty if that is binary, which is then not read further. */
export async function textIn(part: Source): Promise<string> {
  const sample = await decoded(part, 0, SAMPLE_BYTES)
  if (sample === '' || isBinary(sample)) return ''
  if (part.size <= SAMPLE_BYTES) return sample
  const text = await decoded(part, 0, MAX_TEXT_BYTES)
  return isBinary(text) ? '' : text
}

/** The XML in the middle of a vendor's binary structure, if there is any near its start. */
export async function xmlIn(part: Source): Promise<string> {
  const at = (await part.readUpTo(0, XML_SEARCH_BYTES)).indexOf('<?xml')
  return at < 0 ? '' : (await decoded(part, at, XML_SEARCH_BYTES)).replace(/(?<=>)[^<>]*$/, '')
}

/** A vendor's text gets a group of its own. Any other is the value of `name`, and may have keys below that. */
export function addText(image: ImageFindings, found: Findings, name: string, text: string): void {
  if (text === '') return
  // Odemis writes the lines of ImageJ, and then the XML of OME.
  const xmlAt = text.startsWith('ImageJ=') ? text.search(/<\?xml|<OME/) : -1
  if (xmlAt > 0) {
    addText(image, found, name, text.slice(xmlAt))
    addText(image, found, name, text.slice(0, xmlAt))
    return
  }
  const start = text.slice(0, MARK_CHARS)
  const kind = KINDS.find(({ mark }) => mark.test(start))
  const isMarkup = /^(?:<[?!a-z]|\{\s*")/i.test(start)
  const hasKeys = isMarkup || /[=\n]|: /.test(start)
  const shown = kind || isMarkup ? text : withoutPersonalLines(text)
  if (!isMarkup && shown.length <= MAX_VALUE_CHARS) found.add(name, shown || undefined)
  else if (!kind && !hasKeys) found.mention(shown.slice(0, MAX_VALUE_CHARS))
  if (kind) embed(image, kind.group ? image.found.group(kind.group) : image.found, shown, kind)
  else if (hasKeys) embed(image, found.group(name), shown, {})
}

function embed(image: ImageFindings, found: Findings, text: string, kind: Partial<TextKind>): void {
  found.embed(text, (whole) => {
    const parsed = (kind.parse ?? parseLeniently)(whole)
    const [tree, lookup] = tidied(parsed.tree, kind, image.dateTime)
    if (kind.manufacturer) image.manufacturer(kind.manufacturer)
    kind.derive?.(image, lookup, whole)
    return { ...parsed, tree }
  })
}
