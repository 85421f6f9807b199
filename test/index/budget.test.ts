import { beforeAll, describe, expect, it } from 'vitest'
import { documentOf } from '../../bench/search/documents.ts'
import { type Query, WIDE_TERM, WORST_CASES } from '../../bench/search/worst-cases.ts'
import type { Client } from '../support/client.ts'
import { useFacility } from '../support/facility.ts'

const MAX_ROWS = 50_000
const COPIES = 2100
const GROUPS = 40
// As if the items in between had been deleted. Each empty block costs rows too.
const GAP = 3_000_000

const facility = useFacility()
const viewers: Record<string, Client> = {}

const values = (count: number, make: (index: number) => unknown) =>
  Array.from({ length: count }, (_, index) => make(index))

const HUGE = {
  spectrum: { sample: { name: 'gold' }, scan: { x: values(9000, (at) => `${at} mm`) } },
  // A value such as 12A has three postings.
  labels: { sample: { name: 'steel' }, rack: { x: values(10_000, (at) => `${at}A`) } },
  table: {
    rows: values(600, (at) => Object.fromEntries(WIDE_TERM.slice(0, 16).map(({ key }) => [key, at]))),
  },
}

async function store(client: Client, name: string, document: unknown) {
  const { id } = (await client.post(`/data?name=${name}`)).json
  await client.put(`/data/${id}`, 'bytes')
  const saved = await client.put(`/data/${id}/metadata`, document)
  expect(saved.status).toBeLessThan(300)
  return { id, warnings: saved.json.warnings }
}

/** Copies the rows of the first item, since storing so many would take a minute. */
async function copyRows(table: string, seq: string, changes: Record<string, string> = {}) {
  const columns = (await facility.sql(`pragma table_info(${table})`)).map(({ name }) => String(name))
  const copied = columns.map((name) => ({ ...changes, [seq]: 'n' })[name] ?? `"${name}"`)
  await facility.sql(`
    with recursive numbers (n) as (select ${GAP} union all select n + 1 from numbers limit ${COPIES})
    insert into ${table} select ${copied} from numbers cross join ${table} where ${seq} = 1`)
}

let warnings: string[]

beforeAll(async () => {
  const [owner, member, collector] = [await facility.user(), await facility.user(), await facility.user()]
  Object.assign(viewers, { owner, member, collector })
  await facility.admin.put('/vocabulary/t', { keys: WIDE_TERM })
  for (let group = 0; group < GROUPS; group++) {
    await facility.admin.put(`/groups/group-${group}`, {})
    await facility.admin.put(`/groups/group-${group}/members/${member.id}`, {})
  }
  const { id } = await store(owner, 'ordinary', documentOf(1))
  // The last of the member's groups to be tried.
  await owner.put(`/data/${id}/sharing`, { users: [], groups: ['group-9'], public_from: null })
  await copyRows('items', 'seq', { id: "'copy-' || n", object_key: "'copy-' || n" })
  await copyRows('postings', 'item_seq')
  await copyRows('shares', 'item_seq')
  await store(collector, 'spectrum', HUGE.spectrum)
  warnings = (await store(collector, 'labels', HUGE.labels)).warnings
  await store(collector, 'table', HUGE.table)
})

/** Follows `next`, and holds every page to the budget. */
async function pagesOf(viewer: string, query: Query, most = 100) {
  const pages = []
  let url = `/data?${new URLSearchParams({ ...query, limit: '1000' })}`
  while (url && pages.length < most) {
    const reply = await viewers[viewer].get(url)
    expect(reply.status, reply.text).toBe(200)
    expect(reply.rowsRead).toBeLessThanOrEqual(MAX_ROWS)
    expect(reply.trips).toBeLessThanOrEqual(3)
    expect(reply.json.next).not.toBe(url)
    pages.push(reply.json.items)
    url = reply.json.next
  }
  return pages
}

const itemsOf = async (viewer: string, query: Query) => (await pagesOf(viewer, query)).flat()

describe('a page reads at most 50,000 rows, in three trips', () => {
  it.each(Object.entries(WORST_CASES))('for %s, among many items', async (_name, query) => {
    expect(await pagesOf('owner', query, 1)).toHaveLength(1)
    expect(await pagesOf('member', query, 1)).toHaveLength(1)
  })

  it.each(Object.entries(WORST_CASES))(
    'for %s, among huge documents, and gets past each',
    async (_name, query) => {
      expect((await pagesOf('collector', query)).length).toBeLessThanOrEqual(Object.keys(HUGE).length)
    },
  )
})

describe('when the budget runs out', () => {
  it.each(['owner', 'member'])(
    'gives the %s what it has, and next leads to the rest, once each',
    async (viewer) => {
      const pages = await pagesOf(viewer, WORST_CASES['16 wide ranges'])
      const ids = pages.flat().map(({ id }) => id)
      expect(pages[0].length).toBeGreaterThan(0)
      expect(pages[0].length).toBeLessThan(1000)
      expect([ids.length, new Set(ids).size]).toEqual([COPIES + 1, COPIES + 1])
    },
  )

  // Too dear to try on a huge document in SQL, and met by all.
  const dear = `-x~${values(10, (at) => `none${at}`).join('|')}`

  it.each([
    ['', ['table', 'labels', 'spectrum']],
    ['x>8.9m', ['spectrum']],
    ['x>9m', []],
    ['x=8999mm', ['spectrum']],
    ['x<0', []],
    ['rack.x>=5', ['labels']],
    ['-rack.x>=5', ['table', 'spectrum']],
    ['x~77a', ['labels']],
    ['"8998 mm"', ['spectrum']],
    ['-"8998 mm" -steel', ['table']],
    ['@name=labels', ['labels']],
  ])('still judges huge documents by %j', async (q, names) => {
    expect((await itemsOf('collector', { q: `${dear} ${q}` })).map(({ name }) => name)).toEqual(names)
  })

  it('still fills the columns of a huge document', async () => {
    const [{ fields }] = await itemsOf('collector', { q: `${dear} gold`, fields: 'sample.name,scan.x,none' })
    expect(fields).toEqual({
      'sample.name': ['gold'],
      'scan.x': [...values(100, (at) => `${at} mm`), '…'],
      none: [],
    })
  })
})

it('does not let a spectrum shorten the pages of a search by other keys', async () => {
  const pages = await pagesOf('collector', { q: '-sample.name~a|b|c', fields: 'sample.name,x' })
  expect(pages.map(({ length }) => length)).toEqual([3])
})

it('warns of a document that has more postings than a page could read', () => {
  expect(warnings).toContainEqual(expect.stringMatching(/stopped after 6\d{3} fields/))
})
