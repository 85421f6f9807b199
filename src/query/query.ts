// Parses the text of a query into its conditions.

import { knownUnit } from '../formats/values/units.ts'
import { parseValue } from '../formats/values/value.ts'
import { Problem } from '../problem.ts'
import { KEY, type Key, parseKey, QUOTED, unquoted } from './keys.ts'
import { Scanner } from './scanner.ts'
import { wordsOf } from './text.ts'
import { rangeEnds } from './values/spans.ts'

export const MAX_QUERY_CHARS = 2000
export const MAX_CONDITIONS = 16
const MAX_ALTERNATIVES = 32
const MAX_BRACKETS = 16

export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=' | '~'

/** Where something stands in the query: from `at` up to, but not including, `end`. The first place is 0. */
export interface Stretch {
  readonly at: number
  readonly end: number
}

export interface Operand extends Stretch {
  readonly text: string
  /** In quotes, `*`, `..` and periods such as `7d` have no special meaning. */
  readonly quoted: boolean
}

/** A condition that holds no others. */
export type Simple = Stretch & { readonly negated: boolean } & (
    | { readonly kind: 'words'; readonly alternatives: readonly Operand[] }
    | { readonly kind: 'has'; readonly key: Key & Stretch }
    | {
        readonly kind: 'comparison'
        readonly key: Key & Stretch
        readonly operator: Operator
        readonly alternatives: readonly Operand[]
      }
  )

export type Condition =
  | Simple
  /** Conditions in brackets, or with OR between them. It holds if all the conditions of one option do. */
  | { readonly kind: 'any'; readonly negated: boolean; readonly options: readonly (readonly Condition[])[] }

/** The simple conditions of a query, in the order in which they were written. */
export const simpleOnes = (conditions: readonly Condition[]): Simple[] =>
  conditions.flatMap((one) => (one.kind === 'any' ? one.options.flatMap(simpleOnes) : [one]))

export const keysOf = (conditions: readonly Condition[]): Key[] =>
  simpleOnes(conditions).flatMap((one) => (one.kind === 'words' ? [] : [one.key]))

/** People count characters from 1, and so does `position`. */
export function badQuery(at: number, fault: string, hint: string): Problem {
  const position = at + 1
  return new Problem(400, 'bad_query', `${fault} at character ${position}. ${hint}`, {
    members: { position, hint },
  })
}

const OPERATOR = /\s*(==|!=|<=|>=|[=<>~≠≤≥])\s*/y
const SPELLINGS: Record<string, Operator> = { '==': '=', '≠': '!=', '≤': '<=', '≥': '>=' }
const KEY_THEN_OPERATOR = new RegExp(`(${KEY})(?=${OPERATOR.source})`, 'y')
const HAS_KEY = new RegExp(KEY, 'y')
const IN_QUOTES = new RegExp(QUOTED, 'y')
const NEXT_WORD = new RegExp(String.raw`\s+([^\s|=<>~≠≤≥!]+)(?![^\s|])(?!${OPERATOR.source})`, 'y')
// With nothing after it, or as a key, AND or OR is an ordinary word.
const CONNECTIVE = new RegExp(String.raw`(AND|OR)(?!${OPERATOR.source})(?:\s+(?=[^\s)|])|(?=\())`, 'y')
const UP_TO_SPACE = new RegExp(String.raw`(?:${QUOTED}|\S)+`, 'y')

/** Phones and word processors curl quotes. */
export const withStraightQuotes = (query: string): string =>
  query.includes('"') ? query : query.replace(/[“”„]/g, '"')

/** An item matches the query if it meets all of the conditions. */
export function parseQuery(query: string): Condition[] {
  if (query.length > MAX_QUERY_CHARS) {
    throw badQuery(MAX_QUERY_CHARS, 'The query goes on', `Keep it within ${MAX_QUERY_CHARS} characters.`)
  }
  const options = optionsOf(new Scanner(withStraightQuotes(query)))
  const conditions: Condition[] =
    options.length > 1 ? [{ kind: 'any', negated: false, options }] : options.flat()
  const excess = simpleOnes(conditions)[MAX_CONDITIONS]
  if (excess) throw badQuery(excess.at, 'There is one condition too many', `Use at most ${MAX_CONDITIONS}.`)
  return conditions
}

/** Reads to the end of the query, or of the bracket that is open. AND binds more tightly than OR. */
function optionsOf(scanner: Scanner): Condition[][] {
  const options: Condition[][] = []
  let conditions: Condition[] = []
  for (scanner.take(/\s*/y); !scanner.isAtEnd; scanner.take(/\s*/y)) {
    if (conditions.length > 0 && scanner.take(CONNECTIVE) === 'OR') {
      options.push(conditions)
      conditions = []
    }
    conditions.push(...(opensBracket(scanner) ? bracketed(scanner) : [simple(scanner)]))
    if (!scanner.isAtEnd && !scanner.peek(/\s/y) && !scanner.peek(CONNECTIVE)) {
      throw badQuery(scanner.at, 'A condition runs into the next', 'Put a space between conditions.')
    }
  }
  return [...options, conditions].map(withoutLoosePunctuation)
}

/** A bracket that is part of a key or a word opens nothing, as in `(0008,0060)=MR` and `(S)-alanine`. */
function opensBracket(scanner: Scanner): boolean {
  if (!scanner.peek(/-?\((?!\s*(?:\)|$))/y)) return false
  const inside = (text = ''): string => text.replace(new RegExp(QUOTED, 'g'), '_').replace(/^-?\(/, '')
  const key = scanner.peek(KEY_THEN_OPERATOR)?.[0]
  if (key !== undefined) return Scanner.firstUnopened(inside(key)) < 0
  const word = inside(scanner.peek(UP_TO_SPACE)?.[0])
  const closer = Scanner.firstUnopened(word)
  return closer < 0 || /^\)+$/.test(word.slice(closer))
}

/** The end of the query closes a bracket that was left open. */
function bracketed(scanner: Scanner): Condition[] {
  if (scanner.depth === MAX_BRACKETS) {
    throw badQuery(scanner.at, 'There is one bracket too many', `Open at most ${MAX_BRACKETS} at once.`)
  }
  const negated = scanner.take(/-?\(/y) === '-('
  scanner.depth++
  const options = optionsOf(scanner)
  scanner.take(/\)/y)
  scanner.depth--
  return negated || options.length > 1 ? [{ kind: 'any', negated, options }] : options.flat()
}

/**
 * Drops punctuation that stands among words, like the dash in `run 7 - gold`, which would make the query find
 * nothing. If the query has no real word, the punctuation stays and does find nothing.
 */
function withoutLoosePunctuation(conditions: Condition[]): Condition[] {
  const wanted = conditions.flatMap((one) => (one.kind === 'words' && !one.negated ? [one] : []))
  const loose: Condition[] = wanted.filter((one) =>
    one.alternatives.every(({ text }) => wordsOf(text).length === 0),
  )
  return loose.length === wanted.length ? conditions : conditions.filter((one) => !loose.includes(one))
}

function simple(scanner: Scanner): Simple {
  const start = { at: scanner.at, negated: scanner.take(/-(?=[^\s)])/y) !== undefined }
  const has = scanner.take(/has:/iy)
  const { at } = scanner
  const written = has ? scanner.takeInBrackets(HAS_KEY) : scanner.take(KEY_THEN_OPERATOR)
  if (written === undefined) {
    if (has || scanner.peek(OPERATOR)) {
      throw badQuery(at, 'A key is missing', `Write it as in ${has ? 'has:detector' : 'detector=SE'}.`)
    }
    return { ...start, kind: 'words', alternatives: alternatives(scanner, false), end: scanner.at }
  }
  const key = { ...parseKey(written, (fault, hint) => badQuery(at, fault, hint)), at, end: scanner.at }
  if (has) return { ...start, kind: 'has', key, end: scanner.at }
  const sign = scanner.take(OPERATOR) ?? ''
  const operator = SPELLINGS[sign] ?? (sign as Operator)
  const values = alternatives(scanner, operator !== '~')
  return { ...start, kind: 'comparison', key, operator, alternatives: values, end: scanner.at }
}

function alternatives(scanner: Scanner, takesUnit: boolean): Operand[] {
  const operands: Operand[] = []
  do {
    const { at } = scanner
    if (operands.length === MAX_ALTERNATIVES) {
      throw badQuery(at, 'There is one alternative too many', `Use at most ${MAX_ALTERNATIVES}.`)
    }
    const quoted = scanner.peek(/"/y) !== null
    operands.push({
      at,
      quoted,
      text: quoted ? inQuotes(scanner) : bare(scanner, takesUnit),
      end: scanner.at,
    })
  } while (scanner.take(/\s*\|\s*/y) !== undefined)
  return operands
}

function inQuotes(scanner: Scanner): string {
  const text = scanner.take(IN_QUOTES)
  if (text !== undefined) return unquoted(text)
  const hint = 'Close it, or write \\" for a quote in quotes.'
  throw badQuery(scanner.at, 'A quote is opened and never closed', hint)
}

function bare(scanner: Scanner, takesUnit: boolean): string {
  const { at } = scanner
  const text = scanner.takeInBrackets(/[^\s|]+/y)
  if (text === undefined) {
    const hint = scanner.peek(/\|/y)
      ? 'Put one | between values, or OR between conditions.'
      : 'Write one, or "" for an empty one.'
    throw badQuery(at, 'A value is missing', hint)
  }
  const stray = text.search(/[=<>]/)
  if (stray >= 0) {
    const hint = 'The operators are = != < <= > >= and ~, one to a condition. Quote a value that holds one.'
    throw badQuery(at + stray, `There is a stray ${text[stray]}`, hint)
  }
  return takesUnit ? withUnits(scanner, text) : text
}

/** Adds the known unit that follows a number after a space, at both ends of a range too: `10 kV..20 kV`. */
function withUnits(scanner: Scanner, text: string): string {
  if (parseValue(rangeEnds(text)?.[1] ?? text).type !== 'number') return text
  const { at } = scanner
  const word = scanner.takeInBrackets(NEXT_WORD)
  if (word !== undefined && knownUnit(rangeEnds(word)?.[0] ?? word))
    return withUnits(scanner, `${text} ${word}`)
  scanner.at = at
  return text
}
