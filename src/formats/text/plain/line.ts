// What can be told from one line of plain text alone.

import { isPlateRow, isTableRow } from './cells.ts'

export interface Line {
  /** Without the space around it. */
  readonly text: string
  /** Also without its comment sign. */
  readonly body: string
  /** With the tabs at its start, which stand for empty cells. */
  readonly raw: string
  readonly indent: number
  readonly commented: boolean
  /** Whether it is a row in a table of numbers. */
  readonly isRow: boolean
  /** Whether it is the first line, or follows an empty one. */
  readonly followsGap: boolean
}

const COMMENT_SIGN = /^(?:[#;%!*\\$]+|\/\/+|-(?= ))\s*/
const SECTION = /^"?\[{1,2}([^[\]]+)\]{1,2}["\s,;]*(?:(?:#|\/\/|(?<=;)).*)?$/
// `--- Stage ---`, and the `\*Stage` of scanning probe microscopes.
const BANNER = /^(?:(?:[#;%]\s*)?[-=*#]{2,}\s*(\p{L}[^=:*#]*?)\s*[-=*#]{2,}|\\\*(.+))$/u
const MAX_HEADING_LENGTH = 200
const ROW_TIME = /^[^=\t,;]{0,30}\d:\d\d(?::[\d.]+)?(?: ?[AP]M)?"?(?=[\t,;])/
// No setting is repeated this often.
const MAX_REPEATS = 100

/** The lines that are not empty. A spreadsheet writes an empty row as `,,,`. */
export function linesOf(raws: readonly string[]): Line[] {
  const lines: Line[] = []
  let followsGap = true
  for (const raw of raws) {
    // Text that was copied from a web page is aligned with no-break spaces.
    const spaced = raw.replace(/[ \u00a0]{2,}/g, (gap) => ' '.repeat(gap.length))
    const text = spaced.replace(/[\u200b\ufeff]/g, '').trim()
    const isEmpty = !/[^\s,;"]/.test(text)
    if (!isEmpty) {
      const sign = COMMENT_SIGN.exec(text)?.[0] ?? ''
      const indent = raw.length - raw.trimStart().length + sign.length
      const isRow = isTableRow(text) || isPlateRow(text)
      lines.push({
        text,
        body: text.slice(sign.length),
        raw,
        indent,
        commented: sign !== '',
        isRow,
        followsGap,
      })
    }
    followsGap = isEmpty
  }
  return withLabelledRows(lines)
}

/** Rows of numbers may start with a label or a time. It is their number that tells them from settings. */
function withLabelledRows(lines: Line[]): Line[] {
  const labels = lines.map(({ text, isRow }) => (isRow ? undefined : rowLabelOf(text)))
  const counts = new Map<string | undefined, number>()
  for (const label of labels) if (label !== undefined) counts.set(label, (counts.get(label) ?? 0) + 1)
  return lines.map((line, at) =>
    (counts.get(labels[at]) ?? 0) > MAX_REPEATS ? { ...line, isRow: true } : line,
  )
}

function rowLabelOf(text: string): string | undefined {
  const time = ROW_TIME.exec(text)?.[0]
  if (time) return isTableRow(text.slice(time.length)) ? '' : undefined
  const label = /^\w{1,20}(?=(?:[\s,;]+[-+.\d][^\s,;]*){3})/.exec(text)?.[0]
  return label && isTableRow(text.slice(label.length)) ? label : undefined
}

export const sectionOf = (text: string): string | undefined =>
  text.length > MAX_HEADING_LENGTH ? undefined : SECTION.exec(text)?.[1]?.trim()

export function bannerOf(text: string): string | undefined {
  const match = text.length > MAX_HEADING_LENGTH ? null : BANNER.exec(text)
  return match?.[1] ?? match?.[2]
}
