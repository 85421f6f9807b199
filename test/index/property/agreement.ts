import { parse } from 'csv-parse/sync'
import * as fc from 'fast-check'
import { beforeAll, expect, it } from 'vitest'
import { pagesOf } from '../../routes/search/fixtures.ts'
import { problemsOf } from '../../support/check.ts'
import { useFacility } from '../../support/facility.ts'
import { made } from '../../system/permissions/world.ts'
import { matches, queries, queryText } from '../model.ts'
import { cellOf, expectFacet, inOrder, selectors, selectorText } from './answers.ts'
import { edits, Population, SHARDS } from './population.ts'

const orders = fc.tuple(selectors, fc.boolean()).map(([key, isDescending]) => ({ ...key, isDescending }))

const searches = fc.record({
  conditions: fc.oneof(queries, queries, queries, queries, fc.constant([])),
  order: fc.oneof(orders, orders, fc.constant(undefined)),
  columns: fc.uniqueArray(selectors, { minLength: 1, maxLength: 2, selector: ({ key }) => key.at(-1).id }),
  asAdmin: fc.boolean(),
})

function asking(population: Population, { conditions, order, columns, asAdmin }) {
  const { client, items } = population.seenBy(asAdmin)
  const query = {
    q: queryText(conditions),
    fields: columns.map(selectorText).join(),
    ...(order && { sort: (order.isDescending ? '-' : '') + selectorText(order) }),
  }
  const found = items.filter(({ fields }) => matches(fields, conditions))
  return { client, query, label: JSON.stringify(query), expected: inOrder(found, order) }
}

const urlOf = (path, query) => `${path}?${new URLSearchParams(query)}`
const idsOf = (items) => items.map(({ id }) => id)

// Each comparison says which kinds of outcome it met.

async function comparePages(population: Population, search, limit) {
  const { client, query, label, expected } = asking(population, search)
  const pages = await pagesOf(client, urlOf('/data', { ...query, limit, count: 'true' }))
  const found = pages.flatMap(({ json }) => json.items)
  expect(idsOf(found), label).toEqual(idsOf(expected))
  expect(
    found.map(({ name, fields }) => [name, ...Object.values(fields)]),
    label,
  ).toEqual(expected.map(({ name, fields }) => [name, ...search.columns.map((key) => cellOf(fields, key))]))
  expect(
    pages.map(({ json }) => json.total),
    label,
  ).toEqual(Array(Math.ceil(expected.length / limit) || 1).fill(expected.length))
  const isSome = expected.length > 0 && expected.length < population.seenBy(search.asAdmin).items.length
  const cells = found.flatMap(({ fields }) => Object.values(fields).flat())
  return {
    some: isSome,
    none: expected.length === 0,
    paged: pages.length > 1,
    reordered: expected.some(
      (item, at) => population.items.indexOf(item) < population.items.indexOf(expected[at - 1]),
    ),
    converted: cells.some((value) => typeof value === 'number'),
    cut: cells.includes('…'),
    OR: isSome && query.q.includes(' OR '),
    range: isSome && query.q.includes('..'),
    wildcard: isSome && query.q.includes('*'),
    month: isSome && /[=<>]202\d-\d\d(?![-*])/.test(query.q),
  }
}

/** A table gives a converted number once if all of an item's values are that number. */
const inTable = (cell) =>
  (typeof cell[0] === 'number' && new Set(cell).size === 1 ? cell.slice(0, 1) : cell).join(' | ')

async function compareTable(population: Population, search) {
  const { client, query, label, expected } = asking(population, search)
  const rows = parse((await client.get(urlOf('/data.csv', query))).text, { bom: true, from: 2 })
  // An apostrophe keeps a spreadsheet from taking a minus for a formula.
  const cellsIn = (row) => row.slice(-search.columns.length).map((cell) => cell.replace(/^'/, ''))
  expect(
    rows.map((row) => [row[0], ...cellsIn(row)]),
    label,
  ).toEqual(
    expected.map(({ id, fields }) => [id, ...search.columns.map((key) => inTable(cellOf(fields, key)))]),
  )
  return { rows: rows.length > 1 }
}

async function compareFacets(population: Population, search) {
  const { client, query, label, expected } = asking(population, search)
  const reply = await client.get(urlOf('/facets', { q: query.q, keys: query.fields }))
  const { total, facets } = reply.json
  expect(total, label).toBe(expected.length)
  for (const key of search.columns) expectFacet(facets[selectorText(key)], expected, key, label)
  const all = Object.values(facets)
  return {
    'one round': reply.shardCalls === SHARDS.length && all.some(({ count }) => count > 1),
    'two rounds': reply.shardCalls > SHARDS.length,
    bars: all.some(({ histogram }) => histogram.length > 1),
    'bars of dates': all.some(({ min }) => typeof min === 'string'),
    'too many values': all.some(({ values }) => values.length === 20),
  }
}

/** One edit runs beside each page, and another between two pages. */
async function compareWhileEditing(population: Population, search, planned) {
  const { client, query, label, expected } = asking(population, search)
  const [found, touched, left] = [[], new Set(), [...planned]]
  const edit = async (next = left.pop()) => {
    if (!next) return
    touched.add(population.targetOf(next).id)
    await population.edit(next)
  }
  for (let url = urlOf('/data', { ...query, limit: 9 }); url; await edit()) {
    const [page] = await Promise.all([made(client.get(url)), edit()])
    found.push(...idsOf(page.items))
    url = page.next
  }
  const untouched = (ids) => ids.filter((id) => !touched.has(id))
  expect(untouched(found), label).toEqual(untouched(idsOf(expected)))
  // Only an item whose value changes can move.
  if (!search.order) expect(new Set(found).size, label).toBe(found.length)
  await comparePages(population, search, 1000)
  return { 'a match was edited': found.length > 9 && expected.some(({ id }) => touched.has(id)) }
}

/** Tests a facility of its own against the model. `effort` multiplies the number of searches. */
export function agreeWithTheModel(seed: number, effort: number): void {
  const facility = useFacility()
  const population = new Population(facility)
  beforeAll(() => population.fill(seed), 180_000)

  /** Every kind of outcome has to come up, so that agreeing on nothing cannot pass. */
  const check =
    (runs, compare, ...arbitraries) =>
    async () => {
      const counts: Record<string, number> = {}
      const property = fc.property(fc.tuple(searches, ...arbitraries), async (drawn) => {
        for (const [kind, met] of Object.entries(await compare(population, ...drawn))) {
          counts[kind] = (counts[kind] ?? 0) + Number(met)
        }
      })
      await fc.assert(property, { seed, numRuns: runs * effort, unbiased: true, endOnFailure: true })
      if (effort > 1) console.log(JSON.stringify({ seed, searches: runs * effort, ...counts }))
      expect(Object.keys(counts).filter((kind) => counts[kind] < effort)).toEqual([])
    }

  it('has items on both sides of the edge of a shard, in merged blocks with dead parts', async () => {
    const [{ shards }] = await facility.sql('select count(distinct seq >> 15) as shards from items')
    const [blocks] = await facility.shardSql(
      1,
      'select min(first) as first, max(parts) > 8 as merged, count(spoiledAt) > 0 as spoiled from blocks',
    )
    expect({ shards, ...blocks }).toEqual({ shards: SHARDS.length, first: 0, merged: 1, spoiled: 1 })
  })

  it(
    'finds, counts, sorts and shows what the model does',
    check(100, comparePages, fc.constantFrom(7, 20, 1000, 1000)),
  )
  it('gives the same as one table', check(15, compareTable))
  it('counts the facets that the model does', check(60, compareFacets))
  it(
    'lists an untouched match exactly once while others are edited',
    check(8, compareWhileEditing, fc.array(edits, { minLength: 12, maxLength: 12 })),
  )

  it('still agrees once it is packed, and passes the check', async () => {
    await facility.sweep()
    await check(10, compareTable)()
    expect(await problemsOf(facility.admin)).toEqual([])
  })
}
