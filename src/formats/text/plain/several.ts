// Reads the lines that hold several keys, each with its value.

import type { Member } from '../../fields/tree.ts'
import { cellsOf, DELIMITERS, isKnownUnit, isMeasure, isNumber } from './cells.ts'
import { readCells, unquoted } from './value.ts'

// A longer line is a list or a text. The limit also bounds the work of the patterns below.
const MAX_LINE_LENGTH = 2000
const KEY = String.raw`\p{L}[\p{L}\p{N}_./#%°()[\]-]{0,40}(?: [\p{L}\p{N}_./#%°()[\]-]{1,30}){0,4}`
// Not the colon of a time, a path or an address.
const SIGN = String.raw`(?::(?![\\/]|(?<=\d:)\d)|=)`
const PAIR = new RegExp(String.raw`^(${KEY})\s*(${SIGN})(.*)$`, 'su')
// After a comma, `UO:21` is more likely the next in a list than a key with its value.
const BOUNDARY = new RegExp(
  String.raw`([,;|]\s{0,80}(?=${KEY} {0,40}(?:=|:(?:\s|$)))|(?:\t\s{0,80}|(?<! ) {2,})(?=${KEY} {0,40}${SIGN}))`,
  'u',
)
const BRACKETED = /^(\p{L}[\p{L}\p{N}_ ]{0,40})[[({](.*=.*)[\])}]$/u
const FREE_TEXT = /comment|note|title|descr|remark|summary|history/i
// In a report with two columns, a value is missing if this much space follows its key.
const EMPTY_COLUMN = 12

/** The pairs of a line that has more than one, in any of the usual layouts. */
export function severalPairs(line: string): Member[] | undefined {
  if (line.length > MAX_LINE_LENGTH) return spacedNumbers(line)
  const [, name, inner] = BRACKETED.exec(line) ?? []
  const members = inner && (separatedPairs(inner) ?? spacedNumbers(inner))
  if (name && members) return [{ name, tree: { members } }]
  return spacedNumbers(line) ?? withWholeValue(line, separatedPairs(line)) ?? alternatingCells(line)
}

/** `Formula = La2-xSrxCuO4, x=0.15` may well be one value, so its first key has both readings. */
function withWholeValue(line: string, members: Member[] | undefined): Member[] | undefined {
  const [first, ...others] = members ?? []
  if (typeof first?.tree !== 'string' || isMeasure(first.tree)) return members
  const [, , sign, rest = ''] = PAIR.exec(line) ?? []
  const whole = rest.trim()
  // Cells of a spreadsheet and aligned columns are plainly apart.
  const joint = sign === '=' ? /^ ?[,;|]/ : /^ ?(?:[,;] \S|\|)/
  const mayBeOne = whole.startsWith(first.tree) && joint.test(whole.slice(first.tree.length))
  return mayBeOne ? [{ ...first, tree: [first.tree, whole] }, ...others] : members
}

/** The pairs within a value, as in `Range: min = 0 V, max = 5 V`. Only numbers, as the value may be prose. */
export function innerPairs(value: string): Member[] | undefined {
  const members = value.length > MAX_LINE_LENGTH ? undefined : separatedPairs(value)
  return members?.every(({ tree }) => typeof tree === 'string' && isMeasure(tree)) ? members : undefined
}

/** `X=1.5 Y=2.5, Z=0`. Only numbers, since text may well contain an equals sign. */
function spacedNumbers(line: string): Member[] | undefined {
  if (line.indexOf('=') === line.lastIndexOf('=')) return undefined
  const matches = line
    .split(/(?<![\s,;=])[\s,;]+(?=\p{L}\w{0,40} ?=)/u)
    .map((part) => /^(\w+) ?=([^=]+)$/.exec(part))
  const pairs = matches.map((match) => ({ name: match?.[1] ?? '', tree: match?.[2]?.trim() ?? '' }))
  return pairs.every(({ tree }) => isMeasure(tree)) ? pairs : undefined
}

/** `Assay: B,Date: 17/03/2026`, or the same in aligned columns. */
function separatedPairs(line: string): Member[] | undefined {
  if (!/[:=].*[:=]/.test(line)) return undefined
  const [first = '', ...rest] = line.split(BOUNDARY)
  const parts = [first]
  let readsAsSentence = false
  for (let at = 0; at < rest.length; at += 2) {
    const [gap = '', part = ''] = [rest[at], rest[at + 1]]
    // Space between a key and its value is no boundary.
    if (/[:=]$/.test(parts.at(-1) ?? '') && /^\s+$/.test(gap) && gap.length < EMPTY_COLUMN) return undefined
    readsAsSentence ||= /^[,;] $/.test(gap)
    parts.push(part)
  }
  const matches = parts.map((part) => PAIR.exec(part.trim()))
  const [, firstName = '', sign] = matches[0] ?? []
  const members: { name: string; tree: string }[] = []
  for (const match of matches) {
    const [, name, ownSign, value = ''] = match ?? []
    if (!name || ownSign !== sign || !isBalanced(value)) return undefined
    members.push({ name, tree: unquoted(value.replace(/^[\s,;]+|(?<![\s,;])[\s,;]+$/g, '')) })
  }
  if (members.length < 2) return undefined
  if (!readsAsSentence) return members
  const areSettings = members.length > 2 || members.slice(1).every(({ tree }) => isMeasure(tree))
  return areSettings && !FREE_TEXT.test(firstName) ? members : undefined
}

/** A value that leaves a quote or a bracket open, or has a key of its own, was cut in the wrong place. */
function isBalanced(value: string): boolean {
  const count = (signs: RegExp): number => value.match(signs)?.length ?? 0
  return !value.includes('=') && count(/"/g) % 2 === 0 && count(/[[({]/g) === count(/[\])}]/g)
}

/** `Mag<tab>1500<tab>KV<tab>25`, perhaps after a remark, or `User:,ada,Plate:,7`. */
function alternatingCells(line: string): Member[] | undefined {
  const delimiter = DELIMITERS.find((each) => line.includes(each))
  const cells = delimiter ? cellsOf(line, delimiter).filter(Boolean) : []
  if (cells.length < 4) return undefined
  const isLabel = (cell = ''): boolean => /^\p{L}[^:]*:$/u.test(cell)
  if (isLabel(cells[0]) && cells.filter(isLabel).length > 1) {
    const starts = cells.flatMap((cell, at) => (isLabel(cell) ? [at] : []))
    return starts.map((start, turn) => ({
      name: cells[start]?.slice(0, -1).trim() ?? '',
      ...readCells(cells.slice(start + 1, starts[turn + 1])),
    }))
  }
  const paired = cells.slice(cells.length % 2)
  const members = Array.from({ length: paired.length / 2 }, (_, at) => ({
    name: paired[2 * at] ?? '',
    tree: paired[2 * at + 1] ?? '',
  }))
  // `Size,1,mm,2,cm,3` and `Limit,1,on,2,on,3` have only one key.
  const names = new Set(members.map(({ name }) => name))
  const units = [...names].filter(isKnownUnit)
  const areKeys = names.size === members.length && names.size - units.length > 2
  return areKeys && members.every(({ name, tree }) => /^\p{L}[^:=]*$/u.test(name) && isNumber(tree))
    ? members
    : undefined
}
