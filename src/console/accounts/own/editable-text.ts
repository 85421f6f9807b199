// Decides whether stored preferences can be edited as text. A browser always sends a text area back as UTF-8
// with CRLF, which the program that wrote the preferences may not accept. So editing is only offered if the
// original encoding and line ends can be restored.

import { charsetOf } from '../../../contracts/content.ts'
import { decodeText } from '../../../formats/decode.ts'
import type { Content } from '../../../formats/merge-patch.ts'

const MARK = '\ufeff'
const CONTROLS = /[^\P{Cc}\t\r\n]/u

export interface Text {
  readonly text: string
  /** Absent if an edit could change more than what was typed. */
  readonly encode?: (typed: string) => Uint8Array
}

/** Returns `undefined` for binary content. */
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

/** Why the text is not valid JSON, or `undefined` if it is valid. */
export function jsonFault(text: string): string | undefined {
  try {
    JSON.parse(text)
    return undefined
  } catch (error) {
    return error instanceof Error ? error.message : String(error)
  }
}
