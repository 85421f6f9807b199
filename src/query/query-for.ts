// The reverse of parsing: writes a query that finds a given field.

import type { Field } from '../formats/field.ts'
import { hasCode } from '../problem.ts'
import { finds, type Lookup, planQuery } from './plan.ts'
import { placeOf, queryKey, quoted } from './postings/paths.ts'
import { fieldPostings, withUnit } from './postings/postings.ts'
import { parseQuery } from './query.ts'

// Both leave a query short enough to read, and far from its limit.
const MAX_KEY_CHARS = 600
const MAX_VALUE_CHARS = 120

const operand = (text: string): string => (/^[\p{L}\p{N}.:/+_-]+$/u.test(text) ? text : quoted(text))

/** A key need only match the end of a path, so the start of a very long path is left out. */
export function keyFor(path: readonly string[]): string {
  const key = queryKey(path)
  return key.length > MAX_KEY_CHARS && path.length > 1 ? keyFor(path.slice(1)) : key
}

/** The simplest query that finds this field. `key=value` as written may not, as when the unit is unknown. */
export function queryFor(field: Field): string | undefined {
  const key = keyFor(field.path)
  const { value, written } = field
  const spellings = [withUnit(field), ...('decimal' in value ? [value.decimal] : [])]
  const start = /[^\p{Cc}\s]\P{Cc}{0,59}/u.exec(written)?.[0]
  return [
    ...spellings
      .filter((text) => text.length <= MAX_VALUE_CHARS && !/\p{Cc}/u.test(text))
      .map((text) => `${key}=${operand(text)}`),
    ...(start ? [`${key}~${operand(start)}`] : []),
    `has:${key}`,
  ].find((query) => matches(query, field))
}

function matches(query: string, field: Field): boolean {
  const postings = fieldPostings(placeOf(field.path), field, 0)
  const lookups = lookupsOf(query)
  return postings.some((posting) =>
    lookups.some((lookup) => posting.name === lookup.name && finds(lookup, posting)),
  )
}

function lookupsOf(query: string): readonly Lookup[] {
  try {
    return planQuery(parseQuery(query), new Map(), null)[0]?.lookups ?? []
  } catch (error) {
    if (hasCode(error, 'bad_query')) return []
    throw error
  }
}
