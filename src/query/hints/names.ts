// Finds the keys that someone may have meant by a name.

import { comparableName, type Value } from '../../formats/field.ts'
import { unitOf } from '../../formats/values/units.ts'
import { isUnder, placeOf, queryKey } from '../places.ts'
import { RECORD_FIELDS, recordField } from '../record-fields.ts'
import { readTermKey } from '../terms/term-key.ts'
import { wordsOf } from '../text.ts'
import type { Catalogue } from './evidence.ts'
import { isSlip } from './spelling.ts'

/** A term, or the last name of some fields, that a readable item has. */
export interface Name {
  /** As it is typed in a query. */
  readonly key: string
  readonly isTerm: boolean
  /** Its own name comes first. A term also has those of all its keys. */
  readonly spellings: readonly string[]
  readonly fields: Catalogue['keys']
}

/** Terms come first, and then the commonest names. */
export function namesIn({ keys, terms }: Catalogue): Name[] {
  const byName = Map.groupBy(keys, ({ path }) => placeOf(path.slice(-1)).name)
  const ofTerms = terms.map(({ term, keys }) => {
    const paths = [[term], ...keys.map((key) => readTermKey(key).path)]
    const fields = paths
      .map((path) => placeOf(path))
      .flatMap((place) => byName.get(place.name)?.filter(({ path }) => isUnder(path, place)) ?? [])
    return { key: queryKey([term]), isTerm: true, spellings: paths.map((path) => path.join(' ')), fields }
  })
  const plain = [...byName.values()].map((fields) => {
    const spellings = fields[0]?.path.slice(-1) ?? []
    return { key: queryKey(spellings), isTerm: false, spellings, fields }
  })
  const uses = ({ fields }: Name): number => fields.reduce((sum, { count }) => sum + count, 0)
  return [...ofTerms.filter(({ fields }) => fields.length > 0), ...plain.sort((a, b) => uses(b) - uses(a))]
}

// biome-ignore format: a table
const RECORD_SYNONYMS = new Map([
  ['filename', 'name'], ['file', 'name'], ['filesize', 'size'], ['filetype', 'type'], ['mimetype', 'type'],
  ['user', 'owner'], ['instrument', 'service'], ['uploaded', 'created'], ['stored', 'created'], ['date', 'created'],
])

/** The key of the item's record that a name stands for, as `@owner` for `owner`. */
export function recordKeyFor(written: string): string | undefined {
  const field = recordField(written) ?? RECORD_SYNONYMS.get(comparableName(written))
  return field && `@${field}`
}

/** The key that is spelled like this but for spaces and punctuation, as `sample.name` for `sample name`. */
export function exactKey(written: string, names: readonly Name[]): string | undefined {
  const wanted = comparableName(written)
  const named = names.find(({ key }) => comparableName(key) === wanted)
  if (named) return named.key
  const ends = names.flatMap(({ fields }) => fields.map(({ path }) => path.slice(-2)))
  const end = ends.find((path) => comparableName(path.join('')) === wanted)
  return end && queryKey(end)
}

export interface Guess {
  readonly key: string
  /** If not, it is worth suggesting only where it finds something. */
  readonly isLikely: boolean
}

const wordsIn = (name: string): string[] => wordsOf(name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' '))

/** The best guess comes first. `value` is what the key was compared with. */
export function guessKeys(written: string, names: readonly Name[], value?: Value): Guess[] {
  const wanted = comparableName(written)
  const last = comparableName(written.slice(written.lastIndexOf('.') + 1))
  const words = wordsIn(written)
  const fitting = names.filter(({ fields }) => fields.some((field) => mayHold(field, value)))
  const keysOf = (some: readonly Name[], test: (spelling: string) => boolean): string[] =>
    some.filter(({ spellings }) => spellings.some(test)).map(({ key }) => key)
  const hasWords = (spelling: string): boolean => {
    const own = wordsIn(spelling)
    return words.every((word) => own.some((one) => (word.length < 3 ? one === word : one.startsWith(word))))
  }
  const inSection = fitting
    .flatMap(({ fields }) => fields.map(({ path }) => path.slice(-2)))
    .filter((path) => path.length === 2 && comparableName(path[0] ?? '') === wanted)
    .map(queryKey)

  const record = recordKeyFor(written)
  const likely = [
    exactKey(written, names),
    recordField(written) && record,
    ...keysOf(names, (spelling) => [wanted, last].includes(comparableName(spelling))),
    ...keysOf([...fitting, ...names], (spelling) => isSlip(last, comparableName(spelling))),
    ...Object.keys(RECORD_FIELDS).flatMap((field) => (isSlip(wanted, field) ? `@${field}` : [])),
    ...inSection.filter((key) => key.endsWith('.name')),
    ...(words.length > 0 ? keysOf(fitting, hasWords) : []),
  ]
  const possible = [
    record,
    ...inSection,
    ...keysOf(fitting, (spelling) => words.includes(comparableName(spelling))),
  ]
  return [...new Set([...likely, ...possible])].flatMap((key) =>
    key && key !== written ? [{ key, isLikely: likely.includes(key) }] : [],
  )
}

/** Plain numbers may be in any unit, and text may be a mistyped value of any kind. */
function mayHold({ types, units }: Name['fields'][number], value: Value | undefined): boolean {
  if (!value || value.type === 'text') return true
  if (value.type === 'date') return types.has('date')
  if (value.type === 'number') return types.size > 1 || !types.has('text')
  return types.has('number') || units.size > 0
}

/** The terms that some item has with a unit of this dimension. */
export const termsMeasuring = (dimension: string, names: readonly Name[]): string[] =>
  names
    .filter(({ isTerm }) => isTerm)
    .filter(({ fields }) =>
      fields.some(({ units }) => [...units].some((symbol) => unitOf(symbol).dimension === dimension)),
    )
    .map(({ key }) => key)
