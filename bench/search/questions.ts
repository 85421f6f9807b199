// The kinds of request that the search benchmark makes, each with a check of its answer against what was seeded.

import { deepStrictEqual, ok, strictEqual } from 'node:assert'
import { itemId } from './seed/rows.ts'

export interface Question {
  readonly path: string
  /** Throws unless the body is the right answer. */
  readonly check: (body: string) => void
}

/** Makes a question for a viewer who sees the items with these numbers, newest first. */
export type Asking = (visible: readonly number[]) => Question

export interface Query {
  readonly q: string
  readonly matches: (seq: number) => boolean
}

export interface Key {
  readonly key: string
  readonly of: (seq: number) => string | number
}

interface Facets {
  readonly total: number
  readonly facets: Record<string, { count: number; values: { value: string | number; count: number }[] }>
}

const FACET_VALUES = 20

const pathOf = (path: string, parameters: Record<string, string | number | boolean | undefined>): string =>
  `${path}?${new URLSearchParams(
    Object.entries(parameters).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])),
  )}`

/** The greatest comes first. Ties stay newest first. */
function ordered(found: number[], by: Key | undefined): number[] {
  if (!by) return found
  return found
    .map((seq) => ({ seq, value: by.of(seq) }))
    .sort((a, b) => Number(a.value < b.value) - Number(a.value > b.value))
    .map(({ seq }) => seq)
}

export const record =
  (seq: number): Asking =>
  () => ({
    path: `/data/${itemId(seq)}/info`,
    check: (body) => strictEqual(JSON.parse(body).id, itemId(seq)),
  })

export const page =
  (
    { q, matches }: Query,
    {
      limit = 50,
      sort,
      count,
      fields,
    }: { limit?: number; sort?: Key; count?: boolean; fields?: string } = {},
  ): Asking =>
  (visible) => {
    const found = visible.filter(matches)
    const ids = ordered(found, sort).slice(0, limit).map(itemId)
    return {
      path: pathOf('/data', { q, limit, count, fields, sort: sort && `-${sort.key}` }),
      check(body) {
        const { items, next, total }: { items: { id: string }[]; next: string | null; total?: number } =
          JSON.parse(body)
        // A page ends early if its columns hold very much.
        const length = fields ? Math.max(1, items.length) : limit
        deepStrictEqual(
          items.map(({ id }) => id),
          ids.slice(0, length),
        )
        strictEqual(next !== null, found.length > length)
        strictEqual(total, count ? found.length : undefined)
      },
    }
  }

/** Without keys, Matisse chooses them, and only the total and their presence are checked. */
export const facets =
  ({ q, matches }: Query, keys: readonly Key[]): Asking =>
  (visible) => ({
    path: pathOf('/facets', { q, keys: keys.map(({ key }) => key).join() }),
    check(body) {
      const found = visible.filter(matches)
      const answer: Facets = JSON.parse(body)
      strictEqual(answer.total, found.length)
      ok(found.length < 10 || Object.keys(answer.facets).length > 0, 'There are no facets.')
      for (const { key, of } of keys) {
        const groups = Map.groupBy(found, of)
        const commonest = Array.from(groups.values(), ({ length }) => length).sort((a, b) => b - a)
        const { count, values = [] } = answer.facets[key] ?? {}
        strictEqual(count, found.length)
        for (const { value, count } of values)
          strictEqual(count, groups.get(value)?.length, `The value '${value}' of ${key} has a wrong count.`)
        deepStrictEqual(
          values.map(({ count }) => count),
          commonest.slice(0, FACET_VALUES),
        )
      }
    },
  })

// The documents have 30 fields, and one of them has a different key for each of three vendors.
const KEY_COUNT = 32

export const keyList: Asking = (visible) => ({
  path: '/fields',
  check(body) {
    const keys = JSON.parse(body).items.map(({ key }: { key: string }) => key)
    ok(keys.includes('detector'), 'A key is missing.')
    // A few items may not be from all vendors.
    if (visible.length >= 30) strictEqual(keys.length, KEY_COUNT)
  },
})

export const table =
  ({ q, matches }: Query, fields: string, sort?: Key): Asking =>
  (visible) => ({
    path: pathOf('/data.csv', { q, fields, sort: sort && `-${sort.key}` }),
    check(body) {
      const [, ...lines] = body.trimEnd().split('\n')
      const expected = ordered(visible.filter(matches), sort)
      strictEqual(lines.length, expected.length)
      for (const [at, seq] of expected.entries()) ok(lines[at]?.includes(itemId(seq)), `Row ${at} is wrong.`)
    },
  })
