import type { Parsed } from '../../fields/tree.ts'
import { cellsOf, DELIMITERS, isKnownUnit, isTableRow, startsWithNumber } from './cells.ts'
import { joinContinued } from './continuation.ts'
import { Outline } from './outline.ts'
import { habitsOf, markedPair, pairsOf } from './pair.ts'

interface Line {
  /** Without the space around it. */
  readonly text: string
  /** Also without its comment sign. */
  readonly body: string
  readonly indent: number
  readonly commented: boolean
  readonly isRow: boolean
}

const COMMENT_SIGN = /^(?:[#;%!*\\$]+|\/\/+|-(?= ))\s*/
const SECTION = /^\[{1,2}([^[\]]+)\]{1,2}[\s,;]*(?:(?:#|\/\/|(?<=;)).*)?$/
// `--- Stage ---`, and the `\*Stage` of scanning probe microscopes.
const BANNER = /^(?:(?:[#;%]\s*)?[-=*#]{2,}\s*(\p{L}[^=:*#]*?)\s*[-=*#]{2,}|\\\*(.+))$/u
const MAX_HEADING_LENGTH = 200

/** INI files, TOML, logs, columns, and headers in the comments above a table. */
export function parseLines(raw: readonly string[]): Parsed {
  const lines = joinContinued(raw)
    .map(lineOf)
    .filter(({ text }) => text !== '')
  const habits = habitsOf(lines.filter(({ isRow }) => !isRow).map(({ body }) => body))
  const hasSections = lines.some(({ text }) => sectionOf(text) !== undefined)
  const outline = new Outline()

  for (const [index, line] of lines.entries()) {
    if (line.isRow) continue
    const { text, body, commented } = line
    // Beside real sections, a banner or a section in a comment is only a remark.
    const section = hasSections ? sectionOf(text) : (sectionOf(body) ?? bannerOf(text))
    if (section !== undefined) {
      outline.startSection(section)
      continue
    }

    const marked = markedPair(text)
    const isProse = !marked && isTableHeading(lines, index)
    const pairs = marked ? [marked] : isProse ? [] : pairsOf(withoutPadding(body), habits, commented)
    if (pairs.length === 0) outline.addProse(text)
    const next = lines[index + 1]
    const opensBlock = body.endsWith(':') && next !== undefined && !next.isRow && next.indent > line.indent
    for (const pair of pairs) {
      if (opensBlock && pair.tree === '') outline.startBlock(pair.name, line.indent)
      else outline.addPair(pair, line.indent, commented && !marked ? text : undefined)
    }
  }
  return outline.finish()
}

function lineOf(raw: string): Line {
  const text = raw.replace(/[\u200b\ufeff]/g, '').trim()
  const sign = COMMENT_SIGN.exec(text)?.[0] ?? ''
  const body = text.slice(sign.length)
  const indent = raw.length - raw.trimStart().length + sign.length
  return { text, body, indent, commented: sign !== '', isRow: isTableRow(text) }
}

const sectionOf = (text: string): string | undefined =>
  text.length > MAX_HEADING_LENGTH ? undefined : SECTION.exec(text)?.[1]?.trim()

function bannerOf(text: string): string | undefined {
  const match = text.length > MAX_HEADING_LENGTH ? null : BANNER.exec(text)
  return match?.[1] ?? match?.[2]
}

/** A spreadsheet fills every row up to the width of the widest. */
function withoutPadding(body: string): string {
  const sign = body.at(-1)
  if (sign !== ',' && sign !== ';') return body
  let end = body.length
  while (body[end - 1] === sign) end--
  const bare = body.slice(0, end)
  return /[=:]/.test(bare) && (body.length - end > 1 || /[\d"]$/.test(bare)) ? bare : body
}

/**
 * Whether a line holds the names or units of a table's columns, and so must not be read as a key and value.
 */
function isTableHeading(lines: readonly Line[], index: number): boolean {
  const [line, next, afterNext] = [lines[index], lines[index + 1], lines[index + 2]]
  if (!line || /=|:(?:\s|$)/.test(line.body)) return false
  if (/^"?(?:key|name|parameter|property|field|setting)"?\s*[\t,;|]\s*"?(?:value|unit)/i.test(line.body))
    return true
  const row = next?.isRow ? next : afterNext?.isRow ? afterNext : undefined
  if (!row || !next) return false

  const delimiter = DELIMITERS.find((each) => line.body.includes(each))
  const split = (text: string): string[] => (delimiter ? cellsOf(text, delimiter) : text.split(/ {2,}/))
  const names = split(line.body)
  if (names.slice(1).some((name) => startsWithNumber(name) && !/^\d\p{L}{4}/u.test(name))) return false
  const width = (delimiter ? split(row.text) : row.text.split(/\s+/)).length
  if (width !== names.length) return false
  return row === next || isKnownUnit(split(next.body)[0]?.replace(/[[\]()]/g, '') ?? '')
}
