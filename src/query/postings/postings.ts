// Turns a document's fields and words into postings, the rows of the search index.

import type { Field, Reading } from '../../formats/field.ts'
import { phraseOf, wordsOf } from '../words.ts'
import { indexedName, type Place, placeOf, type RECORD, WORDS } from './paths.ts'
import {
  dimensionFacet,
  FACET,
  foldCase,
  inBaseUnit,
  mayBeLabel,
  shortened,
  sortableNumber,
} from './sortable.ts'

/** Raise it when the same fields give other postings, so that stored items are indexed again. */
export const POSTINGS_VERSION = 3

/** One row of the index. */
export interface Posting extends Place {
  readonly value: string
  /** Keeps equal rows apart, and a key's values in their order. */
  readonly ordinal: number
  /** The case-folded text that `~` and phrases search in. */
  readonly folded: string | null
  /** The value for a table of results, where that is not `folded`. */
  readonly shown: string | null
}

export interface Indexed {
  /** The fields that fitted into the index. */
  readonly fields: readonly Field[]
  readonly postings: readonly Posting[]
  readonly warnings: readonly string[]
}

// A commit holds up every other request to D1 while it runs, and a row has at most 2 MB.
const MAX_WORDS = 20_000
const MAX_INDEX_CHARS = 4_000_000
const MAX_ROW_CHARS = 200_000
const MAX_SHOWN_CHARS = 1000
// A page of results may have to read all of these postings. A field has up to three, and usually one or two.
const MAX_FIELD_POSTINGS = 20_000
// Longer than any phrase that fits into a query, so that none is lost between two rows.
const OVERLAP_CHARS = 8000

export function indexReading(reading: Reading): Indexed {
  const warnings = new Set(reading.warnings)
  const nameOf = remembering(indexedName)
  const postings: Posting[] = []
  const fields: Field[] = []
  let chars = 0
  for (const field of reading.fields) {
    const rows = fieldPostings(placeOf(field.path, nameOf), field, fields.length)
    for (const { name, parents, folded } of rows)
      chars += name.length + parents.length + (folded?.length ?? 0)
    if (chars > MAX_INDEX_CHARS) {
      warnings.add(`Indexing stopped after ${fields.length} fields, because their keys are very long.`)
      break
    }
    if (postings.length + rows.length > MAX_FIELD_POSTINGS) {
      warnings.add(`Indexing stopped after ${fields.length} fields, because the index has no room for more.`)
      break
    }
    if (field.written.length > MAX_ROW_CHARS) {
      warnings.add(`~ sees only the first ${MAX_ROW_CHARS} characters of a value.`)
    }
    fields.push(field)
    postings.push(...rows)
  }
  const words = wordPostings([...fields.map(({ written }) => written), ...reading.prose], '')
  if (!words.complete) warnings.add(`Only the first ${MAX_WORDS} different words are searchable.`)
  return { fields, postings: postings.concat(words.postings), warnings: [...warnings] }
}

/** Caches `compute`, because thousands of fields may share one long name. */
function remembering(compute: (key: string) => string): (key: string) => string {
  const known = new Map<string, string>()
  return (key) => {
    const result = known.get(key) ?? compute(key)
    known.set(key, result)
    return result
  }
}

export function fieldPostings(place: Place, field: Omit<Field, 'path'>, ordinal: number): Posting[] {
  const folded = foldCase(field.written)
  const shown = withUnit(field)
  const [value = '', ...others] = indexedValues(field, folded)
  const cut = shown.length > MAX_SHOWN_CHARS ? `${shown.slice(0, MAX_SHOWN_CHARS)}…` : shown
  const texts = {
    folded: folded.slice(0, MAX_ROW_CHARS).toWellFormed(),
    shown: cut === folded ? null : cut.toWellFormed().replaceAll('\u0000', '\ufffd'),
  }
  return [
    { ...place, value, ordinal, ...texts },
    ...others.map((other) => ({ ...place, value: other, ordinal, folded: null, shown: null })),
  ]
}

/** The value as written, and its unit if that was written somewhere else. */
export const withUnit = ({ written, value }: Omit<Field, 'path'>): string =>
  value.type === 'quantity' && /^[\d\s.,eE+−-]+$/.test(written) ? `${written} ${value.unit.symbol}` : written

function indexedValues({ written, value }: Omit<Field, 'path'>, folded: string): string[] {
  const text = FACET.text + shortened(folded)
  switch (value.type) {
    case 'text':
      return [text]
    case 'number':
      return [FACET.number + sortableNumber(value.decimal)]
    case 'date':
      return [(value.wholeDay ? FACET.day : FACET.instant) + sortableNumber(value.at)]
    case 'quantity': {
      const magnitude = sortableNumber(value.decimal)
      const base = dimensionFacet(value.unit) + sortableNumber(inBaseUnit(value.decimal, value.unit))
      const isLabel = mayBeLabel(written, value.unit) && withUnit({ written, value }) === written
      return isLabel ? [text, FACET.labelMagnitude + magnitude, base] : [FACET.magnitude + magnitude, base]
    }
  }
}

/**
 * A posting for each word, to find the item by, and postings with all the words in order, to confirm phrases.
 */
export function wordPostings(
  texts: readonly string[],
  parents: '' | typeof RECORD,
): { postings: Posting[]; complete: boolean } {
  const split = [...new Set(texts)].map(wordsOf)
  const words = [...new Set(split.flat())]
  const running = split
    .filter((some) => some.length > 1)
    .map(phraseOf)
    .join('|')
  const row = { name: WORDS, parents, ordinal: 0, folded: null, shown: null }
  const postings: Posting[] = words.slice(0, MAX_WORDS).map((word) => ({ ...row, value: FACET.word + word }))
  for (let at = 0; at < Math.min(running.length, MAX_INDEX_CHARS); at += MAX_ROW_CHARS - OVERLAP_CHARS) {
    const folded = running.slice(at, at + MAX_ROW_CHARS).toWellFormed()
    postings.push({ ...row, value: FACET.phrases, ordinal: at, folded })
  }
  return { postings, complete: words.length <= MAX_WORDS && running.length <= MAX_INDEX_CHARS }
}
