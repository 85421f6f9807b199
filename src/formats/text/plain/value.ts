// Reads the value that follows a key in plain text.

import type { Tree } from '../../fields/tree.ts'
import { cellsOf, isKnownUnit, isMeasure, isNumber, startsWithNumber } from './cells.ts'

export interface TextValue {
  readonly tree: Tree
  readonly unit?: string
  /** A comment after the value. */
  readonly remark?: string
}

const QUOTED = /^(?:"""(.*?)"""|'''(.*?)'''|"([^"\\]*(?:\\.[^"\\]*)*\\?)"|'([^']*)')/s
const REMARK = /\s(?:[#;%!]|\/\/)\s/
const BRACKETED_UNIT = /^(\S+)\s*[[(<]([^[\]()<>]+)[\])>]$/

/** What follows the separator on a line: a quoted or bare value or a list, and perhaps a comment. */
export function readValue(written: string): TextValue {
  const text = written.trim()
  const quoted = QUOTED.exec(text)
  const rest = quoted ? text.slice(quoted[0].length).trim() : ''
  if (quoted && /^(?:,?$|[#;]|\/\/)/.test(rest)) {
    return {
      tree:
        quoted[3]?.replace(/\\(["\\])/g, (pair, sign) => (isPath(text) ? pair : sign)) ??
        quoted[1] ??
        quoted[2] ??
        quoted[4] ??
        '',
      remark: rest,
    }
  }
  // In free text, a # or a semicolon is more likely a part of the value.
  const mayHaveRemark = startsWithNumber(text) || /^(?:[[{]|true\s|false\s)/i.test(text)
  const end = (mayHaveRemark ? REMARK.exec(text)?.index : undefined) ?? text.length
  const value = withoutTerminator(text.slice(0, end).trim())
  return { ...structured(value), remark: text.slice(end) }
}

/** In `"\\server\share"`, backslashes escape nothing. */
const isPath = (text: string): boolean => /\\[^"\\nt]/.test(text.replaceAll('\\\\', ''))

const withoutTerminator = (text: string): string =>
  text.endsWith(';') && text.indexOf(';') === text.length - 1 ? text.slice(0, -1).trimEnd() : text

function structured(text: string): TextValue {
  const [, number = '', unit = ''] = (text.length < 80 && BRACKETED_UNIT.exec(text)) || []
  if (isNumber(number) && !isNumber(unit) && isKnownUnit(unit)) return { tree: number, unit }
  // `100000 (USB2000)` is a number with a note, and remains a text as well.
  const noted = text.length < 80 ? /^(.+?) \([^()]+\)$/.exec(text)?.[1] : undefined
  if (noted && isMeasure(noted)) return { tree: [noted, text] }
  if (!/^(?:\[[^[\]]*\]|\{[^{}]*\})$/.test(text)) return { tree: text }

  const elements = cellsOf(text.slice(1, -1).replaceAll('\n', ' '), ',')
  const pairs = elements.map((element) => /^([\w-]+) *= *(.*)$/.exec(element))
  if (text.startsWith('{') && elements.length > 0 && pairs.every((pair) => pair !== null)) {
    return { tree: { members: pairs.map(([, name = '', value = '']) => ({ name, tree: unquoted(value) })) } }
  }
  return { tree: elements.length > 0 ? elements.map(unquoted) : '' }
}

export const unquoted = (text: string): string => (/^(["']).*\1$/s.test(text) ? text.slice(1, -1) : text)

/** The cells after a key: a value, a value and its unit in either order, or several values. */
export function readCells(cells: readonly string[]): TextValue {
  const filled = cells.filter(Boolean)
  const [first = '', second = '', ...others] = filled
  if (filled.length < 2) return { tree: first }

  const bare = (cell: string): string => cell.replace(/^[[(](.*)[\])]$/, '$1')
  const isUnit = (cell: string): boolean => !startsWithNumber(cell) && /^\S{1,12}$/.test(cell)
  const last = bare(filled.at(-1) ?? '')
  if (isNumber(first) && !isNumber(second) && (isUnit(second) || isKnownUnit(bare(second)))) {
    return { tree: first, unit: bare(second), remark: [second, ...others].join(' ') }
  }
  if (!isNumber(first) && isKnownUnit(bare(first)) && isNumber(second)) {
    return { tree: filled.slice(1), unit: bare(first), remark: first }
  }
  if (!isNumber(last) && isKnownUnit(last) && filled.slice(0, -1).every(isNumber)) {
    return { tree: filled.slice(0, -1), unit: last, remark: last }
  }
  return { tree: filled }
}
