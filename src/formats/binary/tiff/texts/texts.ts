// Reads the text, XML or JSON in a tag of a TIFF, a segment of a JPEG or a chunk of a PNG. The content says who
// wrote it, since vendors move the same text between tags and between formats.

import { decodeText } from '../../../decode.ts'
import { type Findings, MAX_VALUE_CHARS } from '../../../findings.ts'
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
const MARK_CHARS = 4096
// With one more byte than the budget allows, users are told that the text was cut.
const MAX_TEXT_BYTES = SETTINGS_BUDGET.text + 1

function decoded(bytes: Buffer): string {
  const { text } = decodeText(bytes)
  const end = text.indexOf('\0\0')
  // A single NUL separates two strings. After several comes padding, which may be old memory.
  return (end < 0 ? text : text.slice(0, end)).replaceAll('\0', '\n').trim()
}

/** The text that `part` holds. It is empty if that is binary, which is then not read further. */
export async function textIn(part: Source): Promise<string> {
  const sample = decoded(await part.readUpTo(0, SAMPLE_BYTES))
  if (sample === '' || isBinary(sample)) return ''
  if (part.size <= SAMPLE_BYTES) return sample
  const text = decoded(await part.readUpTo(0, MAX_TEXT_BYTES))
  return isBinary(text) ? '' : text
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
  if (!isMarkup && text.length <= MAX_VALUE_CHARS) found.add(name, text)
  else if (!kind && !hasKeys) found.mention(text.slice(0, MAX_VALUE_CHARS))
  if (kind) embed(image, kind.group ? image.found.group(kind.group) : image.found, text, kind)
  else if (hasKeys) embed(image, found.group(name), text, {})
}

function embed(image: ImageFindings, found: Findings, text: string, kind: Partial<TextKind>): void {
  found.embed(text, (whole) => {
    const parsed = (kind.parse ?? parseLeniently)(whole)
    const [tree, lookup] = tidied(parsed.tree, kind, image.dateTime)
    kind.derive?.(image, lookup, whole)
    return { ...parsed, tree }
  })
}
