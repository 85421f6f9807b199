// Parses the text of a query into its conditions.

import { knownUnit } from '../formats/values/units.ts'
import { parseValue } from '../formats/values/value.ts'
import { Problem } from '../problem.ts'
import { KEY, type Key, parseKey, QUOTED, unquoted } from './keys.ts'
import { wordsOf } from './words.ts'

export const MAX_QUERY_CHARS = 2000
export const MAX_CONDITIONS = 16
const MAX_ALTERNATIVES = 32

export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=' | '~'

/** `at` is the place in the query, from 0. */
export interface Operand {
  readonly text: string
  readonly at: number
}

export type Condition = { readonly negated: boolean; readonly at: number } & (
  | { readonly kind: 'words'; readonly alternatives: readonly Operand[] }
  | { readonly kind: 'has'; readonly key: Key }
  | {
      readonly kind: 'comparison'
      readonly key: Key
      readonly operator: Operator
      readonly alternatives: readonly Operand[]
    }
)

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
const UNIT = new RegExp(String.raw`\s+([^\s|=<>~≠≤≥!]+)(?![^\s|])(?!${OPERATOR.source})`, 'y')

class Scanner {
  at = 0
  readonly #text: string

  constructor(text: string) {
    this.#text = text
  }

  get done(): boolean {
    return this.at >= this.#text.length
  }

  peek(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.at
    return sticky.exec(this.#text)
  }

  /** Moves past a match, and gives its group if it has one. */
  take(sticky: RegExp): string | undefined {
    const match = this.peek(sticky)
    this.at += match?.[0].length ?? 0
    return match?.[1] ?? match?.[0]
  }
}

export function parseQuery(query: string): Condition[] {
  if (query.length > MAX_QUERY_CHARS) {
    throw badQuery(MAX_QUERY_CHARS, 'The query goes on', `Keep it within ${MAX_QUERY_CHARS} characters.`)
  }
  // Phones and word processors curl quotes.
  const scanner = new Scanner(query.includes('"') ? query : query.replace(/[“”„]/g, '"'))
  const conditions: Condition[] = []
  for (scanner.take(/\s*/y); !scanner.done; scanner.take(/\s*/y)) {
    if (conditions.length === MAX_CONDITIONS) {
      throw badQuery(scanner.at, 'There is one condition too many', `Use at most ${MAX_CONDITIONS}.`)
    }
    conditions.push(condition(scanner))
    if (!scanner.peek(/\s|$/y)) {
      throw badQuery(scanner.at, 'A condition runs into the next', 'Put a space between conditions.')
    }
  }
  return withoutLoosePunctuation(conditions)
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

function condition(scanner: Scanner): Condition {
  const common = { at: scanner.at, negated: scanner.take(/-(?=\S)/y) !== undefined }
  const has = scanner.take(/has:/iy)
  const keyAt = scanner.at
  const written = scanner.take(has ? HAS_KEY : KEY_THEN_OPERATOR)
  if (written === undefined) {
    if (has || scanner.peek(OPERATOR)) {
      throw badQuery(keyAt, 'A key is missing', `Write it as in ${has ? 'has:detector' : 'detector=SE'}.`)
    }
    return { ...common, kind: 'words', alternatives: alternatives(scanner, false) }
  }
  const key = parseKey(written, (fault, hint) => badQuery(keyAt, fault, hint))
  if (has) return { ...common, kind: 'has', key }
  const sign = scanner.take(OPERATOR) ?? ''
  const operator = SPELLINGS[sign] ?? (sign as Operator)
  return {
    ...common,
    kind: 'comparison',
    key,
    operator,
    alternatives: alternatives(scanner, operator !== '~'),
  }
}

function alternatives(scanner: Scanner, takesUnit: boolean): Operand[] {
  const operands: Operand[] = []
  do {
    const { at } = scanner
    if (operands.length === MAX_ALTERNATIVES) {
      throw badQuery(at, 'There is one alternative too many', `Use at most ${MAX_ALTERNATIVES}.`)
    }
    operands.push({ at, text: operand(scanner, takesUnit) })
  } while (scanner.take(/\s*\|\s*/y) !== undefined)
  return operands
}

function operand(scanner: Scanner, takesUnit: boolean): string {
  const { at } = scanner
  if (scanner.peek(/"/y)) {
    const text = scanner.take(IN_QUOTES)
    if (text !== undefined) return unquoted(text)
    throw badQuery(at, 'A quote is opened and never closed', 'Close it, or write \\" for a quote in quotes.')
  }
  const text = scanner.take(/[^\s|]+/y)
  if (text === undefined) throw badQuery(at, 'A value is missing', 'Write one, or "" for an empty one.')
  const stray = text.search(/[=<>]/)
  if (stray >= 0) {
    const hint = 'The operators are = != < <= > >= and ~, one to a condition. Quote a value that holds one.'
    throw badQuery(at + stray, `There is a stray ${text[stray]}`, hint)
  }
  const unit = takesUnit && parseValue(text).type === 'number' ? scanner.peek(UNIT)?.[1] : undefined
  return unit && knownUnit(unit) ? `${text} ${scanner.take(UNIT)}` : text
}
