import * as fc from 'fast-check'
import { beforeAll, describe, expect, it } from 'vitest'
import { annotated, searchUrl } from '../routes/search/fixtures.ts'
import type { Client } from '../support/client.ts'
import { useFacility } from '../support/facility.ts'
import { DOCUMENTS, EXPLAINED, FINE, MENDED } from './typed-queries.ts'

const facility = useFacility()
let ada: Client

beforeAll(async () => {
  ada = await facility.user('ada')
  for (const [name, text] of Object.entries(DOCUMENTS)) await annotated(ada, name, text)
})

async function answer(q) {
  const { status, json } = await ada.get(searchUrl(q))
  expect(status, json.detail).toBe(200)
  const names = json.items.map(({ name }) => name.replace(/\..*/, ''))
  return { names: names.reverse().join(' '), hints: json.hints }
}

describe.each(Object.entries(MENDED))('a mistake in %s', (_part, cases) => {
  it.each(cases)('such as %s is mended to %s', async (q, better, names) => {
    const { hints } = await answer(q)
    expect([...new Set(hints.map(({ query }) => query))], JSON.stringify(hints)).toEqual([better])
    expect(await answer(better)).toEqual({ names, hints: [] })
  })
})

it.each(EXPLAINED)('%s is explained, without a guess', async (q, detail) => {
  expect((await answer(q)).hints).toEqual([{ detail: expect.stringMatching(detail), query: null }])
})

it.each(FINE)('"%s" finds [%s] and gets no hint', async (q, names) => {
  expect(await answer(q)).toEqual({ names, hints: [] })
})

it('any mix of these queries is answered, and the better query can be read', async () => {
  const typed = Object.values(MENDED).flatMap((cases) => cases.map(([q]) => q))
  const pieces = fc.constantFrom(...typed, ...typed.flatMap((q) => q.split(' ')), 'OR', '(', ')', '-', '""')
  const check = async (some) => {
    const { status, json } = await ada.get(searchUrl(some.join(' ')))
    if (json.code === 'bad_query') return
    expect(status, json.detail).toBe(200)
    const better = json.hints.find(({ query }) => query !== null)
    if (better) await answer(better.query)
  }
  await fc.assert(fc.asyncProperty(fc.array(pieces, { maxLength: 5 }), check), { seed: 1, numRuns: 150 })
})
