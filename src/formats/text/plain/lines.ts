// Reads plain text line by line: sections, keys with values, tables and prose.

import type { Parsed } from '../../fields/tree.ts'
import { isMeasure } from './cells.ts'
import { joinContinued } from './continuation.ts'
import { bannerOf, type Line, linesOf, sectionOf } from './line.ts'
import { Outline } from './outline.ts'
import { habitsOf, markedPair, pairsOf } from './pair.ts'
import { isTableHeading, tableAt } from './tables.ts'

/** INI files, TOML, logs, columns, and headers in the comments above a table. */
export function parseLines(raw: readonly string[]): Parsed {
  const lines = linesOf(joinContinued(raw))
  const habits = habitsOf(lines.filter(({ isRow }) => !isRow).map(({ body }) => body))
  const hasSections = lines.some(({ text }) => sectionOf(text) !== undefined)
  const outline = new Outline()

  let tableEnd = 0
  for (const [index, line] of lines.entries()) {
    if (line.isRow || index < tableEnd) continue
    const { text, body, commented } = line
    // Beside real sections, a banner or a section in a comment is only a remark.
    const section = hasSections ? sectionOf(text) : (sectionOf(body) ?? bannerOf(text))
    if (section !== undefined) {
      outline.startSection(section)
      continue
    }

    const marked = markedPair(text)
    const table = marked ? undefined : tableAt(lines, index)
    if (table) {
      for (const member of table.members) outline.addPair(member, line.indent)
      for (const words of table.prose) outline.addProse(words)
      tableEnd = table.end
      continue
    }

    const isPaddedTitle = line.followsGap && /^[^,;=:\t]+[,;]+$/.test(text) && tableAt(lines, index + 1)
    const isProse = !marked && (isPaddedTitle || isTableHeading(lines, index))
    const pairs = marked ? [marked] : isProse ? [] : pairsOf(withoutPadding(body), habits, commented)
    if (pairs.length === 0) outline.addProse(text)
    const next = lines[index + 1]
    const isOpen = body.endsWith(':') && pairs.length === 1 && pairs[0]?.tree === ''
    const below = isOpen ? valueBelow(lines, index) : undefined
    const opensBlock = isOpen && next !== undefined && !next.isRow && next.indent > line.indent
    for (const pair of pairs) {
      const comment = commented && !marked ? text : undefined
      if (below || !opensBlock) outline.addPair(below ? { ...pair, tree: below } : pair, line.indent, comment)
      if (opensBlock) outline.startBlock(pair.name, line.indent)
    }
  }
  return outline.finish()
}

/** The value of a `Key:` that stands alone on the next line, and is indented or a quantity. */
function valueBelow(lines: readonly Line[], index: number): string | undefined {
  const [line, next, afterNext] = [lines[index], lines[index + 1], lines[index + 2]]
  if (!line || !next || next.followsGap || next.commented !== line.commented) return undefined
  if (/[=\t]|:(?:\s|$)| {3}/.test(next.body) || sectionOf(next.text) !== undefined) return undefined
  const isAlone = !afterNext || afterNext.followsGap || (afterNext.indent <= line.indent && !afterNext.isRow)
  return isAlone && (next.indent > line.indent || isMeasure(next.body)) ? next.body : undefined
}

/** A spreadsheet writes the empty cells before a key, and fills every row up to the width of the widest. */
function withoutPadding(padded: string): string {
  const body = padded.replace(/^,+(?=\p{L})/u, '')
  const sign = body.at(-1)
  if (sign !== ',' && sign !== ';') return body
  let end = body.length
  while (body[end - 1] === sign) end--
  const bare = body.slice(0, end)
  return /[=:]/.test(bare) && (body.length - end > 1 || /[\d"]$/.test(bare)) ? bare : body
}
