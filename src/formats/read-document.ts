// The entry to the metadata readers: decodes a document, recognises its format, and returns its fields.

import { isRefusal, Problem } from '../problem.ts'
import { type Decoded, decodeText } from './decode.ts'
import type { Reading } from './field.ts'
import { contentsOf } from './fields/fields.ts'
import { Malformed, type Parsed } from './fields/tree.ts'
import {
  evidentSyntax,
  isBinary,
  type Label,
  labelOf,
  type Syntax,
  wrappedJson,
  xmlCharset,
} from './recognise.ts'
import { parseJson } from './text/json.ts'
import { parseText } from './text/parse-text.ts'
import { parseXml } from './text/xml.ts'
import { isMeantAsYaml, parseYaml } from './text/yaml.ts'

/** Raise this whenever a stored file or document would now give other fields, so that it is indexed again. */
export const READERS_VERSION = 3

interface Recognised extends Parsed {
  readonly format: Reading['format']
  readonly type: string
}

const BINARY: Reading = {
  format: 'binary',
  mediaType: 'application/octet-stream',
  fields: [],
  prose: [],
  warnings: ['This document is not text. It is kept, but nothing in it can be searched.'],
}
const NO_FIELDS = 'No keys with values were recognised. The document is kept, and its words can be searched.'
const ODD_ENCODING =
  'This text is not UTF-8 and was read as Windows-1252. If its letters look wrong, send it again with its charset, as in "Content-Type: text/plain; charset=windows-1251".'

/**
 * What search sees of a document. It is refused only if it appears to be JSON, XML or YAML but is malformed.
 */
export function readDocument(bytes: Uint8Array, contentType: string | undefined): Reading {
  const label = labelOf(contentType)
  const decoded = decodeText(bytes, xmlCharset(bytes) ?? label.charset)
  const text = normalised(decoded.text)
  if (!label.syntax && (isBinary(text) || (text === '' && bytes.includes(0)))) return BINARY

  const { format, type, ...parsed } = recognise(text, label)
  const { fields, prose, warnings } = contentsOf(parsed)
  const isBare = fields.length === 0
  return {
    format,
    mediaType: `${type}; charset=${decoded.encoding}`,
    fields,
    prose: isBare && format === 'text' && text.trim() ? [text.replaceAll('\0', ' ').trim()] : prose,
    warnings: [
      ...(isBare ? [NO_FIELDS] : []),
      ...(isOddlyEncoded(decoded) ? [ODD_ENCODING] : []),
      ...warnings,
    ],
  }
}

/** Today's readers may refuse what earlier ones accepted. Such a document gets a warning and no fields. */
export function readStoredDocument(
  bytes: Uint8Array,
  { contentType, declared }: { readonly contentType: string; readonly declared: boolean },
): Reading {
  try {
    return readDocument(bytes, declared ? contentType : undefined)
  } catch (error) {
    if (!isRefusal(error)) throw error
    return { ...BINARY, warnings: [error.message] }
  }
}

/** Parses text from inside a file. Nobody can correct that, so it is read as far as it makes sense. */
export function parseLeniently(written: string): Parsed {
  const text = normalised(written)
  if (evidentSyntax(text) === 'xml') return parseXml(text, true)
  const { tree, prose, meanings } = recognise(text, { plain: true })
  return { tree, prose, meanings }
}

/**
 * With one kind of line end, and without the padding or the DOS end-of-file mark that may follow the text.
 */
function normalised(text: string): string {
  let end = text.length
  while (text[end - 1] === '\0' || text[end - 1] === '\x1a') end--
  return text
    .slice(0, end)
    .replace(/^\ufeff+/, '')
    .replace(/\r\r?\n|\r/g, '\n')
}

/**
 * Western text has an é or a µ here and there. Several non-ASCII characters in a row, or the lead bytes of
 * Shift JIS, suggest another encoding.
 */
const isOddlyEncoded = ({ text, encoding, guessed }: Decoded): boolean =>
  guessed && encoding === 'windows-1252' && /[\u0080-\uffff]{3}|[\u0080-\u009f‚ƒ]/.test(text)

const ADVICE = ' Correct it, or send it as text/plain to keep it as it is.'

/** Why a document was refused, for a caller who cannot follow the advice on content types. */
export const faultOf = ({ message }: Problem): string => message.replace(ADVICE, '')

function recognise(text: string, label: Label): Recognised {
  const expected = label.syntax ?? evidentSyntax(text)
  const warnings: string[] = []
  for (const syntax of expected ? [expected] : candidates(text)) {
    try {
      const recognised = parseAs(syntax, text, label)
      if (expected || syntax !== 'yaml' || isMeantAsYaml(text, recognised.tree)) return recognised
    } catch (error) {
      if (!(error instanceof Malformed)) throw error
      if (!expected) continue
      const { fault, line, column } = describe(error, syntax, text)
      if (!label.plain) {
        const detail = fault + ADVICE
        throw new Problem(400, 'bad_metadata', detail, { members: { line, column } })
      }
      warnings.push(`${fault} It was read as plain text.`)
    }
  }
  return { format: 'text', type: 'text/plain', ...parseText(text), warnings }
}

const candidates = (text: string): Syntax[] => (text.trimStart().startsWith('<') ? ['xml'] : ['json', 'yaml'])

function parseAs(syntax: Syntax, text: string, label: Label): Recognised {
  if (syntax === 'xml') return { format: syntax, type: 'application/xml', ...parseXml(text) }
  if (syntax === 'yaml') return { format: syntax, type: 'application/yaml', ...parseYaml(text) }
  const json = (label.syntax ? undefined : wrappedJson(text)) ?? text
  const tree = parseJson(json, !label.syntax && json.trimStart().startsWith('{'))
  // Neither of these is a JSON document, so they cannot be served or patched as one.
  if (json !== text) return { format: 'text', type: 'text/plain', tree, prose: [text.replace(json, '')] }
  if (tree.length > 1) return { format: 'text', type: 'application/x-ndjson', tree }
  return { format: syntax, type: 'application/json', tree }
}

function describe({ message, offset }: Malformed, syntax: Syntax, text: string) {
  const lines = text.slice(0, offset).split('\n')
  const [line, column] = [lines.length, (lines.at(-1)?.length ?? 0) + 1]
  const reason = message.slice(0, 200).toWellFormed()
  return {
    line,
    column,
    fault: `This is not valid ${syntax.toUpperCase()} at line ${line}, column ${column}: ${reason}.`,
  }
}
