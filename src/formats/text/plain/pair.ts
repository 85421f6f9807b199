// Splits one line of plain text into a key and its value.

import { cellsOf, DELIMITERS, isKnownUnit, isMeasure } from './cells.ts'
import { innerPairs, severalPairs } from './several.ts'
import { readCells, readValue, type TextValue, unquoted } from './value.ts'

export interface Pair extends TextValue {
  readonly name: string
}

/** The conventions that most lines of a document follow. They decide how an ambiguous line is read. */
export interface Habits {
  /** The commonest separator. */
  readonly separator?: string
  /** The separators that several lines use. */
  readonly usual: ReadonlySet<string>
  /** Whether several lines are a word, a space and a number. */
  readonly spaced: boolean
  /** Whether it begins as an EMSA spectrum does. */
  readonly emsa: boolean
}

// Longer text before a separator is taken for a sentence, not a key.
const MAX_KEY_LENGTH = 120
const MAX_KEY_WORDS = 12
const MAX_COLUMN_KEY_WORDS = 6
const USUAL_LINES = 3
// JEOL's `$KEY value`, Rigaku's `*KEY "value"`, and the like.
const SIGIL =
  /^(?:\${1,2}([A-Za-z][^\s=:]*)|\*([A-Za-z][^\s=:]*)(?=\s+")|[#%@]([A-Z][A-Z\d]*_\w+)(?=\s))(?:\s+(?![\s=:]|-\S*\s*:)|$)/
const ALIGNED_VALUE = / {3}[^\s,;|]|[ )] -?\d+,\d/
// Chinese and Japanese text has a colon of its own.
const WIDE_COLON = /^([^=:\t,;]{1,60})：/
// `Voltage ...... 15 kV`
const DOTTED_LEADER = /^([^=:\t,;.]{1,60})\.{4,} ?(?=[^\s.=:])/
// EMSA pads a key to a fixed width, so a long one touches its unit.
const EMSA_UNIT = /^([A-Z][A-Z\d]{3,}) *-(\S+)$/i

export function habitsOf(lines: readonly string[]): Habits {
  const votes = new Map<string, number>()
  let spaced = 0
  for (const line of lines) {
    const [first] = separatorsOf(line)
    if (!first && spacedNumber(line)) spaced++
    // Sentences have commas too, with a space and a word after them.
    const isSentence = first && ',;'.includes(first.sign) && /^ +\p{L}/u.test(line.slice(first.at + 1))
    if (first && !isSentence) votes.set(first.sign, (votes.get(first.sign) ?? 0) + 1)
  }
  const [commonest] = [...votes].sort(([, a], [, b]) => b - a)
  const usual = new Set([...votes].filter(([, count]) => count >= USUAL_LINES).map(([sign]) => sign))
  return { separator: commonest?.[0], usual, spaced: spaced > 1, emsa: /^format *:/i.test(lines[0] ?? '') }
}

/** Reads a key that is marked by a leading sign, and separated from its value only by a space. */
export function markedPair(line: string): Pair | undefined {
  const match = SIGIL.exec(line)
  const name = match?.[1] ?? match?.[2] ?? match?.[3]
  return match && name ? { name, ...readValue(line.slice(match[0].length)) } : undefined
}

/** The keys and values of a line without its comment sign: usually one, and none if it is prose. */
export function pairsOf(written: string, habits: Habits, commented: boolean): Pair[] {
  const line = written.replace(WIDE_COLON, '$1: ').replace(DOTTED_LEADER, '$1   ')
  const several = severalPairs(line)
  if (several) return several
  const separators = separatorsOf(line)
  const chosen = choose(line, separators, habits)
  if (!chosen) return spacedPair(line, habits)

  const { sign, at } = chosen
  const key = unquoted(line.slice(0, at).trim().replace(/[:=]$/, '').trimEnd())
  const words = key.split(/\s+/).length
  if (!(sign === '=' ? /[\p{L}\p{N}]/u : /\p{L}/u).test(key) || words > MAX_KEY_WORDS) return []
  const name = commented ? withEmsaUnit(key, habits) : key
  const rest = line.slice(at + 1)

  if (DELIMITERS.includes(sign)) {
    const cells = cellsOf(rest, sign)
    const isUsual = sign === habits.separator || (habits.usual.has(sign) && !rest.startsWith(' '))
    const isColumn = sign === '\t' || isUsual || isMeasure(cells.find(Boolean) ?? '')
    return isColumn && (sign === '\t' || words <= MAX_COLUMN_KEY_WORDS) ? [{ name, ...readCells(cells) }] : []
  }
  const value = (sign === ':' ? rest.replace(/^(?:=| +:(?= ))/, '') : rest).trim()
  const members = sign === ':' ? innerPairs(value) : undefined
  if (members) return [{ name, tree: { text: value, members } }]
  // After `Key =` and a space, a semicolon starts a comment.
  const start = sign === ':' ? value : rest
  const delimiter = value.includes('\t')
    ? '\t'
    : DELIMITERS.find((each) => start.startsWith(each) || (sign === ':' && value.includes(each.repeat(3))))
  const cells = delimiter ? readCells(cellsOf(value, delimiter)) : undefined
  return [{ name, ...(cells && (cells.unit || delimiter !== '\t') ? cells : readValue(value)) }]
}

interface Separator {
  readonly sign: string
  readonly at: number
}

/**
 * The separators that could end a key: those outside brackets, quotes, times, URLs and Windows paths. Once an
 * aligned value has begun, a comma belongs to it, as in `Limit    4,500`.
 */
function separatorsOf(line: string): Separator[] {
  const found: Separator[] = []
  const start = line.startsWith('"') ? line.indexOf('"', 1) + 1 : 0
  const head = line.slice(0, MAX_KEY_LENGTH)
  const valueStart = ALIGNED_VALUE.exec(head)?.index ?? head.length
  for (let at = start, depth = 0; at < head.length; at++) {
    const sign = line.charAt(at)
    const isInValue = at > valueStart && found.length === 0
    if (isInValue && (',;|'.includes(sign) || /\d:\d/.test(line.slice(at - 1, at + 2)))) continue
    if (sign === '(' || sign === '[') depth++
    else if (sign === ')' || sign === ']') depth = Math.max(0, depth - 1)
    else if (depth === 0 && '=:\t;,|'.includes(sign) && (sign !== ':' || isKeyColon(line, at))) {
      found.push({ sign, at })
    }
  }
  return found
}

const isKeyColon = (line: string, at: number): boolean =>
  !/^(?:\/\/|\\)/.test(line.slice(at + 1, at + 3)) &&
  !(/(?:^|[\s:T])\d{1,2}$/.test(line.slice(Math.max(0, at - 3), at)) && /\d/.test(line.charAt(at + 1)))

function choose(line: string, separators: readonly Separator[], habits: Habits): Separator | undefined {
  const [first, second] = separators
  if (!first) return undefined
  const usual = separators.find(({ sign }) => sign === habits.separator)
  // In `Key<tab>= value`, the tab is only for alignment.
  if (first.sign === '\t' && second && /^\s*[=:]/.test(line.slice(first.at))) {
    return separators.find(({ sign }) => sign !== '\t')
  }
  if (first.sign === '=' || first.sign === '\t') return first
  // The colon of `Stage:X = 1` is a part of the key.
  if (first.sign === ':') return usual?.sign === '=' && /\S/.test(line.charAt(first.at + 1)) ? usual : first
  return usual ?? first
}

function withEmsaUnit(key: string, habits: Habits): string {
  const [, name, unit] = EMSA_UNIT.exec(key) ?? []
  const symbol = unit?.toLowerCase() === 'dg' ? 'deg' : unit
  const isEmsa = habits.emsa || name === name?.toUpperCase()
  return isEmsa && symbol && isKnownUnit(symbol) ? `${name} -${symbol}` : key
}

function spacedNumber(line: string): Pair | undefined {
  const [, name, value = ''] = /^(\p{L}\S{0,80}) (.+)$/u.exec(line) ?? []
  return name && isMeasure(value) ? { name, tree: value } : undefined
}

/** Reads columns that are aligned with spaces. Two spaces after a full stop only end a sentence. */
function spacedPair(line: string, habits: Habits): Pair[] {
  const aligned = /^(\p{L}\S*(?: \S+){0,4})(?<![.!?]) {2,}(?=\S)/u.exec(line.slice(0, MAX_KEY_LENGTH))
  const value = line.slice(aligned?.[0].length)
  if (aligned?.[1] && (aligned[0].endsWith('   ') || isMeasure(value))) {
    return [{ name: aligned[1], ...readCells(value.split(/ {2,}/)) }]
  }
  const pair = habits.spaced ? spacedNumber(line) : undefined
  return pair ? [pair] : []
}
