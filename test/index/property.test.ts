import * as fc from 'fast-check'
import { beforeAll, expect, it } from 'vitest'
import { SHARD_BITS } from '../../src/db/schema/search.ts'
import { annotated, pagesOf, searchUrl } from '../routes/search/fixtures.ts'
import type { Client } from '../support/client.ts'
import { useFacility } from '../support/facility.ts'
import { documents, documentText, matches, queries, queryText, TERM } from './model.ts'

const seed = 20_020_401
const facility = useFacility()
const newestFirst = []
let ada: Client

beforeAll(async () => {
  ada = await facility.user('ada')
  await facility.admin.put(`/vocabulary/${TERM.term}`, TERM)
  const drawn = await fc.sample(documents, { seed, numRuns: 80, unbiased: true })
  for (const [index, fields] of drawn.entries()) {
    // Gaps, as deletions leave them, spread the items over the index's blocks and across their edges.
    if (index % 20 === 10) {
      const seq = index * 2 ** SHARD_BITS - 3
      await facility.sql("update sqlite_sequence set seq = ? where name = 'items'", seq)
    }
    const owner = index % 4 === 0 ? facility.admin : ada
    const { id } = await annotated(owner, `n${index}`, documentText(fields))
    newestFirst.unshift({ id, owner, fields })
  }
}, 180_000)

async function compare(conditions, limit, asAdmin) {
  const q = queryText(conditions)
  const pages = await pagesOf(asAdmin ? facility.admin : ada, searchUrl(q, { limit }))
  const expected = newestFirst.filter(
    ({ owner, fields }) => (asAdmin || owner === ada) && matches(fields, conditions),
  )
  expect(
    pages.flatMap(({ json }) => json.items.map(({ id }) => id)),
    q,
  ).toEqual(expected.map(({ id }) => id))
  for (const { json, trips, rowsRead } of pages) {
    expect(json.items.length, q).toBeLessThanOrEqual(limit)
    expect(trips, q).toBeLessThanOrEqual(3)
    expect(rowsRead, q).toBeLessThanOrEqual(50_000)
  }
  const cutShort = pages.some(({ json }) => json.next && json.items.length < limit)
  return { matched: expected.length > 0, paged: pages.length > 1, cutShort }
}

/** How often each kind of outcome came up, so that agreement on nothing cannot pass. */
async function check(conditions, numRuns) {
  const outcomes = []
  const property = fc.property(conditions, fc.constantFrom(7, 20, 1000), fc.boolean(), async (...drawn) => {
    outcomes.push(await compare(...drawn))
  })
  await fc.assert(property, { seed, numRuns, unbiased: true })
  return (kind) => outcomes.filter((outcome) => outcome[kind]).length
}

it('finds what a plain evaluator finds, in order, with no item missed or repeated', async () => {
  const count = await check(queries, 200)
  expect(count('matched')).toBeGreaterThan(100)
  expect(count('paged')).toBeGreaterThan(30)
}, 180_000)

it('does so too when a page runs out of its budget', async () => {
  const scanning = ['gain', 'size', 'mode', 'spot_size'].flatMap((name) =>
    ['q', 'x', 'y'].map((letter) => ({
      negated: true,
      key: [{ id: name, written: name }],
      operator: '~',
      operands: [{ written: letter }, { written: letter + letter }],
    })),
  )
  const count = await check(
    queries.map((conditions) => [...scanning, ...conditions]),
    12,
  )
  expect(count('cutShort')).toBeGreaterThan(0)
  expect(count('matched')).toBeGreaterThan(3)
}, 180_000)
