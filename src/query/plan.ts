// Turns a parsed query into filters, each a set of ranges to look up in the index.

import type { Unit, Value } from '../formats/field.ts'
import { unitOf } from '../formats/values/units.ts'
import { parseValue } from '../formats/values/value.ts'
import type { Key } from './keys.ts'
import { indexedName, type Place, placeOf, RECORD, WORDS } from './postings/paths.ts'
import type { Posting } from './postings/postings.ts'
import { RECORD_FIELDS } from './postings/record-fields.ts'
import { EACH_FIELD_ONCE, exactly, FACET, foldCase, type Range } from './postings/sortable.ts'
import { badQuery, type Condition, type Operand, type Operator } from './query.ts'
import { rangesOf } from './ranges.ts'
import { readTermKey, type TermKey } from './terms.ts'
import { phraseOf, wordsOf } from './words.ts'

/**
 * Finds the postings with this name, whose parents start with `parents`, and whose value is in this range.
 */
export interface Lookup extends Place, Range {
  /** If given, the posting's text must also contain this. */
  readonly needle?: string
}

/** An item passes if one of the lookups finds a posting of it; when negated, if none does. */
export interface Filter {
  readonly lookups: readonly Lookup[]
  readonly negated: boolean
  /**
   * For a phrase, which the index cannot find directly: lookups of its words, which every match also passes.
   */
  readonly clues?: readonly (readonly Lookup[])[]
}

/** The keys of each term, by the term's indexed name. */
export type Vocabulary = ReadonlyMap<string, readonly TermKey[]>

// A page of results may read 50,000 rows, and reads each lookup several times.
const MAX_LOOKUPS = 1500
const MAX_CLUES = 3

/** The names under which the vocabulary must be asked for these keys. */
export const termNames = (keys: readonly Key[]): string[] =>
  keys.flatMap((key) => (key.record ? [] : key.paths.map((path) => placeOf(path).name)))

/** `self` is who `@owner=me` stands for. */
export function planQuery(
  conditions: readonly Condition[],
  vocabulary: Vocabulary,
  self: string | null,
): Filter[] {
  let lookups = 0
  return conditions.map((condition) => {
    const filter = { negated: condition.negated, ...filterOf(condition, vocabulary, self) }
    lookups += filter.lookups.length
    if (lookups <= MAX_LOOKUPS) return filter
    throw badQuery(condition.at, 'The query grows too large', 'Use fewer alternatives or vocabulary terms.')
  })
}

/**
 * Whether a lookup finds a posting of the same name. It mirrors, in memory, what the index answers in SQL.
 */
export const finds = ({ low, high, parents, needle }: Lookup, posting: Posting): boolean =>
  posting.value >= low &&
  posting.value < high &&
  posting.parents.startsWith(parents) &&
  (needle === undefined || Boolean(posting.folded?.includes(needle)))

/** Finds each value of a key once. */
export const valuesOf = (key: Key, vocabulary: Vocabulary): Lookup[] =>
  placesOf(key, vocabulary).map(({ place }) => ({ ...place, ...EACH_FIELD_ONCE }))

function filterOf(
  condition: Condition,
  vocabulary: Vocabulary,
  self: string | null,
): Omit<Filter, 'negated'> {
  if (condition.kind === 'words') return wordFilter(condition.alternatives)
  const { key } = condition
  if (condition.kind === 'has') return { lookups: valuesOf(key, vocabulary) }
  const { operator } = condition
  const lookups = condition.alternatives.flatMap(({ text, at }) => {
    if (operator === '~') return valuesOf(key, vocabulary).map((all) => ({ ...all, needle: foldCase(text) }))
    const written = key.record === 'owner' && foldCase(text) === 'me' ? (self ?? text) : text
    const value = comparand(key, operator, { text: written, at })
    return placesOf(key, vocabulary).flatMap(({ place, unit }) =>
      rangesOf(operator, written, value, unit).map((range) => ({ ...place, ...range })),
    )
  })
  return { lookups: [...new Map(lookups.map((lookup) => [JSON.stringify(lookup), lookup])).values()] }
}

function comparand(key: Key, operator: Operator, { text, at }: Operand): Value {
  const type = key.record && RECORD_FIELDS[key.record]
  const value: Value = type === 'text' ? { type } : parseValue(text, key.record ? undefined : key.unit)
  const isSize =
    value.type === 'number' || (value.type === 'quantity' && value.unit.dimension === unitOf('B').dimension)
  if (type === 'quantity' && !isSize) throw badQuery(at, 'A size is needed', 'Write it as in 10MB.')
  if (type === 'date' && value.type !== 'date')
    throw badQuery(at, 'A date is needed', 'Write it as in 2026-03-01.')
  if (value.type === 'text' && operator !== '=' && operator !== '!=') {
    const hint = value.doubt
      ? `It is text, since ${value.doubt}.`
      : `${operator} compares numbers, quantities and dates. For text, use = or ~.`
    throw badQuery(at, 'Text has no order', hint)
  }
  return value
}

function placesOf(key: Key, vocabulary: Vocabulary): { place: Place; unit?: Unit | undefined }[] {
  if (key.record) return [{ place: { name: RECORD + key.record, parents: '' } }]
  const places = key.paths.flatMap((path) => {
    const synonyms = (vocabulary.get(indexedName(path.at(-1) ?? '')) ?? [])
      .map(readTermKey)
      .map((synonym) => ({
        place: placeOf([...path.slice(0, -1), ...synonym.path]),
        unit: synonym.unit,
      }))
    return [{ place: placeOf(path), unit: undefined }, ...synonyms]
  })
  const distinct = places.map((entry) => [JSON.stringify([entry.place, entry.unit?.symbol]), entry] as const)
  return [...new Map(distinct).values()]
}

function wordFilter(alternatives: readonly Operand[]): Omit<Filter, 'negated'> {
  const place = { name: WORDS, parents: '' }
  const wordLookup = (word = ''): Lookup => ({ ...place, ...exactly(FACET.word + word) })
  const phrases = alternatives.map(({ text }) => wordsOf(text)).filter((words) => words.length > 0)
  const lookups = phrases.map((words) =>
    words.length === 1
      ? wordLookup(words[0])
      : { ...place, ...exactly(FACET.phrases), needle: phraseOf(words) },
  )
  const longest = Math.max(0, ...phrases.map((words) => words.length))
  if (longest <= 1) return { lookups }
  // A long word is likely to be a rare one.
  const ranked = phrases.map((words) => words.toSorted((a, b) => b.length - a.length))
  const clues = Array.from({ length: Math.min(MAX_CLUES, longest) }, (_, rank) =>
    ranked.map((words) => wordLookup(words[rank] ?? words[0])),
  )
  return { lookups, clues }
}
