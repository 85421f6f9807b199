// A small format that is a text header and one plain array needs just enough code to name its settings and to
// find its picture.

import type { Findings } from '../../findings.ts'
import type { Picture } from '../../pictures/picture.ts'
import { Header, linesOf } from '../../settings/header.ts'
import { damaged, type Source } from '../../source.ts'

export interface Layout {
  readonly recognise: (head: Buffer) => boolean
  readonly read: (head: Buffer, found: Findings) => void
  readonly picture: (head: Buffer, source: Source) => Picture | undefined
}

/** The header before `mark`, and the offset after it. */
export function before(head: Buffer, mark: string, separator: string | RegExp) {
  const length = head.indexOf(mark)
  if (length < 0) throw damaged()
  const text = head.subarray(0, length)
  return { text, header: Header.of(linesOf(text), separator), end: length + mark.length }
}

/** The fixed-width records in the `length` bytes from `start`. */
export function records(head: Buffer, start: number, length: number, width: number): string[] {
  const text = head.toString('latin1', start, start + Math.max(0, length))
  return Array.from({ length: Math.floor(text.length / width) }, (_, at) =>
    text.slice(at * width, (at + 1) * width),
  )
}
