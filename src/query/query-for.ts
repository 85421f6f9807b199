// The reverse of parsing: writes a query that finds a given field.

import type { Field } from '../formats/field.ts'
import { hasCode } from '../problem.ts'
import { isUnder, placeOf, queryKey, queryValue } from './places.ts'
import { type Filter, planQuery } from './plan.ts'
import { parseQuery } from './query.ts'
import { meeting } from './values/compare.ts'
import { onlyValueOf, withUnit } from './values/kinds.ts'

// Both leave a query short enough to read, and far from its limit.
const MAX_KEY_CHARS = 600
const MAX_VALUE_CHARS = 120

/** A key need only match the end of a path, so the start of a very long path is left out. */
export function keyFor(path: readonly string[]): string {
  const key = queryKey(path)
  return key.length > MAX_KEY_CHARS && path.length > 1 ? keyFor(path.slice(1)) : key
}

/** The simplest query that finds this field. `key=value` as written may not, as when the unit is unknown. */
export function queryFor(field: Field): string | undefined {
  const key = keyFor(field.path)
  const { value, written } = field
  const spellings = [withUnit(written, value), ...('decimal' in value ? [value.decimal] : [])]
  const start = /[^\p{Cc}\s]\P{Cc}{0,59}/u.exec(written)?.[0]
  return [
    ...spellings
      .filter((text) => text.length <= MAX_VALUE_CHARS && !/\p{Cc}/u.test(text))
      .map((text) => `${key}=${queryValue(text)}`),
    ...(start ? [`${key}~${queryValue(start)}`] : []),
    `has:${key}`,
  ].find((query) => matches(query, field))
}

function matches(query: string, field: Field): boolean {
  const filter = filterOf(query)
  if (filter?.kind !== 'values') return false
  const { name } = placeOf(field.path)
  const isThere = filter.places.some((place) => place.name === name && isUnder(field.path, place))
  return isThere && (!filter.comparison || meeting(filter.comparison, onlyValueOf(field)).includes(1))
}

// A value equals its own spelling in every time zone.
const ANY_SETTING = { vocabulary: new Map(), self: null, now: 0, zone: 'UTC' }

function filterOf(query: string): Filter | undefined {
  try {
    return planQuery(parseQuery(query), ANY_SETTING)[0]
  } catch (error) {
    if (hasCode(error, 'bad_query')) return undefined
    throw error
  }
}
