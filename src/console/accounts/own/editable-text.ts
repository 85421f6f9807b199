import { charsetOf } from '../../../contracts/content.ts'
import { decodeText } from '../../../formats/decode.ts'
import type { Content } from '../../../formats/merge-patch.ts'

// A browser sends a text area back as UTF-8 with CRLF, whatever it was given. The program that wrote the
// preferences may be less forgiving, so only what can be written back in its own form is offered for editing.

const MARK = '\ufeff'
const CONTROLS = /[^\P{Cc}\t\r\n]/u

export interface Text {
  readonly text: string
  /** Absent if an edit could change more than what was typed. */
  readonly encode?: (typed: string) => Uint8Array
}

/** Undefined for what is no text. */
export function textOf({ bytes, contentType }: Content): Text | undefined {
  const charset = charsetOf(contentType)
  const { text, encoding, guessed } = decodeText(bytes, charset)
  if (CONTROLS.test(text)) return undefined
  const declared = charset ?? /^<\?xml[^>]*encoding=["']([^"']+)/.exec(text)?.[1] ?? 'utf-8'
  if (guessed || encoding !== 'utf-8' || !/^utf-?8$/i.test(declared)) return { text }

  const mark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? MARK : ''
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n'
  const encode = (typed: string): Uint8Array => Buffer.from(mark + typed.replace(/\r\n?|\n/g, lineEnd))
  return Buffer.from(bytes).equals(encode(text)) ? { text, encode } : { text }
}

/** What is wrong with it as JSON, if anything. */
export function jsonFault(text: string): string | undefined {
  try {
    JSON.parse(text)
    return undefined
  } catch (error) {
    return error instanceof Error ? error.message : String(error)
  }
}
