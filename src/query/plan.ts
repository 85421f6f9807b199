// Turns a parsed query into filters: plain data that tells a shard of the index what to look for.

import { comparableName, type Unit } from '../formats/field.ts'
import { parseValue } from '../formats/values/value.ts'
import type { Key } from './keys.ts'
import { type Place, placeOf, RECORD } from './places.ts'
import { badQuery, type Condition, type Operand, type Operator, simpleOnes } from './query.ts'
import { BYTE, RECORD_FIELDS } from './record-fields.ts'
import { readTermKey, type TermKey } from './terms/term-key.ts'
import { foldCase, wordsOf } from './text.ts'
import type { Comparand, Comparison } from './values/compare.ts'
import { mayBeLabel } from './values/kinds.ts'
import { type Clock, literalSpans, type Span, spansOf } from './values/spans.ts'

/** Words that must follow each other. With `isPrefix`, the last may go on, as in `gold*`. */
export interface Phrase {
  readonly words: readonly string[]
  readonly isPrefix: boolean
}

export type Filter = { readonly negated: boolean } & (
  | { readonly kind: 'any'; readonly options: readonly (readonly Filter[])[] }
  | { readonly kind: 'words'; readonly phrases: readonly Phrase[] }
  /** Without a comparison, any value at one of the places will do. */
  | { readonly kind: 'values'; readonly places: readonly Place[]; readonly comparison?: Comparison }
)

/**
 * A key whose values are shown, counted or sorted by. With a `unit`, only values that convert into it count.
 */
export interface Selector {
  readonly places: readonly Place[]
  readonly unit: Unit | undefined
}

/** The keys of each term, by the term's indexed name. */
export type Vocabulary = ReadonlyMap<string, readonly TermKey[]>

/** What the meaning of a query depends on. */
export interface Setting extends Clock {
  readonly vocabulary: Vocabulary
  /** Who `@owner=me` stands for. */
  readonly self: string | null
}

/** The names under which the vocabulary must be asked for these keys. */
export const termNames = (keys: readonly Key[]): string[] =>
  keys.flatMap((key) => (key.record ? [] : key.paths.map((path) => placeOf(path).name)))

/** An item matches if it passes all of the filters. */
export function planQuery(conditions: readonly Condition[], setting: Setting): Filter[] {
  limitRepeats(conditions)
  return conditions.map((condition) => filterOf(condition, setting))
}

// The index goes through every place where a word occurs once for each time that the query has it, and a word
// such as 0 may occur millions of times.
const MAX_WORD_REPEATS = 16

function limitRepeats(conditions: readonly Condition[]): void {
  const counts = new Map<string, number>()
  for (const { text, at } of simpleOnes(conditions).flatMap((one) =>
    one.kind === 'words' ? one.alternatives : [],
  )) {
    for (const word of wordsOf(text)) {
      const count = (counts.get(word) ?? 0) + 1
      counts.set(word, count)
      if (count <= MAX_WORD_REPEATS) continue
      throw badQuery(at, 'A word is repeated too often', `Use one word at most ${MAX_WORD_REPEATS} times.`)
    }
  }
}

function filterOf(condition: Condition, setting: Setting): Filter {
  const { negated } = condition
  if (condition.kind === 'any') {
    return { negated, kind: 'any', options: condition.options.map((option) => planQuery(option, setting)) }
  }
  if (condition.kind === 'words') {
    const phrases = condition.alternatives.map(({ text, quoted }) => ({
      words: wordsOf(text),
      isPrefix: !quoted && /[\p{L}\p{N}\p{M}]\*$/u.test(text),
    }))
    return { negated, kind: 'words', phrases: phrases.filter(({ words }) => words.length > 0) }
  }
  const places = placesOf(condition.key, setting.vocabulary)
  if (condition.kind === 'has') return { negated, kind: 'values', places }
  const { key, operator } = condition
  const alternatives = condition.alternatives.map((operand) => comparand(key, operator, operand, setting))
  return { negated, kind: 'values', places, comparison: { operator, alternatives } }
}

function comparand(key: Key, operator: Operator, operand: Operand, setting: Setting): Comparand {
  const { at, quoted } = operand
  const isMe = key.record === 'owner' && operator !== '~' && foldCase(operand.text) === 'me'
  const text = isMe ? (setting.self ?? operand.text) : operand.text
  const pieces = (quoted ? [text] : text.split('*')).map(foldCase)
  if (operator === '~') return { spans: [], pattern: ['', ...pieces, ''] }

  const type = key.record && RECORD_FIELDS[key.record]
  const isEquality = operator === '=' || operator === '!='
  const value = parseValue(type === 'text' ? '' : text, key.unit)
  const reader = { ...setting, unit: key.unit, takesHoursAgo: type === 'date' || operator.startsWith('>') }
  const spans = quoted || type === 'text' ? literalSpans(value, setting) : spansOf(text, reader, isEquality)

  if (type === 'quantity' && !spans.some(isSize))
    throw badQuery(at, 'A size is needed', 'Write it as in 10MB.')
  if (type === 'date' && !spans.some(({ of }) => of === 'time')) {
    throw badQuery(at, 'A date is needed', 'Write it as in 2026-03-01, 2026-03 or 7d.')
  }
  if (isEquality) {
    const isLabel =
      value.type === 'quantity' && (operator === '=' ? mayBeLabel(text, value.unit) : !value.unit.known)
    return {
      spans,
      pattern: value.type === 'text' || isLabel ? pieces : undefined,
      isAmbiguous: value.type === 'text' && value.doubt !== undefined,
    }
  }
  if (spans.length > 0) return { spans, pattern: undefined }
  const hint =
    value.type === 'text' && value.doubt
      ? `It is text, since ${value.doubt}.`
      : `${operator} compares numbers, quantities and dates. For text, use = or ~.`
  throw badQuery(at, 'Text has no order', hint)
}

const isSize = (span: Span): boolean =>
  span.of === 'number' || (span.of === 'quantity' && span.dimension === BYTE.dimension)

/** The places that a key names: its own, and those of the term that it ends in. */
export function placesOf(key: Key, vocabulary: Vocabulary): Place[] {
  if (key.record) return [{ name: RECORD + key.record, parents: [] }]
  return key.paths.flatMap((path) => {
    const typed = placeOf(path)
    const synonyms = synonymsOf(vocabulary.get(typed.name) ?? [])
    if (typed.parents.length === 0) return [typed, ...synonyms]
    return [typed, ...synonyms.map((one) => ({ ...one, parents: [...one.parents, ...typed.parents] }))]
  })
}

// A standard term has dozens of keys, and is the same list in every request.
const parsedTerms = new WeakMap<readonly TermKey[], readonly Place[]>()

function synonymsOf(keys: readonly TermKey[]): readonly Place[] {
  const places =
    parsedTerms.get(keys) ??
    keys.map((key): Place => {
      const { path, unit } = readTermKey(key)
      const notUnder = key.not_under?.map(comparableName)
      return {
        ...placeOf(path, unit),
        isSynonym: true,
        ...(key.preferred && { preferred: true }),
        ...(notUnder && { notUnder }),
      }
    })
  parsedTerms.set(keys, places)
  return places
}
