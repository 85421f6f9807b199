// Tells the format of a metadata document from its content type and from how it begins.

import { parse } from 'content-type'

export type Syntax = 'json' | 'xml' | 'yaml'

export interface Label {
  /** What the content type says that the document is. */
  readonly syntax?: Syntax
  /** Whether the content type says plain text, in which case the document is never refused as malformed. */
  readonly plain: boolean
  readonly charset?: string
}

// `fetch` sends exactly this with a string when its caller named no type.
const FETCH_DEFAULT = 'text/plain;charset=UTF-8'

export function labelOf(contentType: string | undefined): Label {
  const { type, parameters } = parse(contentType ?? '')
  const suffix = /[/+](?:x-)?(json|xml|ya?ml)$/.exec(type)?.[1]
  return {
    syntax: (suffix === 'yml' ? 'yaml' : suffix) as Syntax | undefined,
    plain: type === 'text/plain' && contentType !== FETCH_DEFAULT,
    charset: parameters.charset,
  }
}

/**
 * The encoding that an XML declaration names. The declaration is ASCII, so it can be read before decoding.
 */
export function xmlCharset(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 200))
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)/.exec(head)?.[1]
}

/** The syntax of a text whose start is unmistakable. `[Stage]`, `<Header>` or `{` alone prove nothing. */
export function evidentSyntax(text: string): Syntax | undefined {
  const body = text.trimStart()
  const head = body.slice(0, 1000)
  if (/^(?:\[\s*)*\{\s*"/.test(head)) return 'json'
  if (/^<(?:!doctype\s+)?html/i.test(head)) return undefined
  if (/^<(?:\?xml\s|!DOCTYPE\s|[\p{L}_][^<>]*(?:\sxmlns|>\s*<[\p{L}_]))/u.test(head)) return 'xml'
  // A second line of dashes suggests a report, or notes under front matter.
  const opensDocument = /^--- *\n[\w-]+:\s/.test(head) && !body.includes('\n---')
  return head.startsWith('%YAML') || opensDocument ? 'yaml' : undefined
}

/** The JSON that follows a few lines of comment or stands in a Markdown fence, if there is any. */
export function wrappedJson(text: string): string | undefined {
  const preamble = /^(?:\s*(?:(?:#|\/\/|```).*\n|\/\*[^*]*\*\/))+/.exec(text.slice(0, 2000))?.[0]
  if (!preamble) return undefined
  const body = text.slice(preamble.length).trimEnd().replace(/```$/, '')
  return evidentSyntax(body) === 'json' ? body : undefined
}

/** A tenth of random bytes are control characters. Text has at most a stray one, or NUL padding. */
export function isBinary(text: string): boolean {
  if (text.startsWith('%PDF-')) return true
  let controls = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    const isPadding = code === 0 && (text[at + 1] === '\0' || text[at + 1] === '\n')
    const isLayout = (code >= 0x09 && code <= 0x0d) || code === 0x1b
    if (code < 0x20 && !isPadding && !isLayout) controls++
  }
  return controls > text.length / 50
}
