import { beforeAll, expect, it } from 'vitest'
import { HOUR } from '../../../src/time.ts'
import { columnsOf, multiply, storeWith } from '../../routes/search/export/fixtures.ts'
import { type User, useFacility } from '../../support/facility.ts'

const facility = useFacility()
let ada: User
beforeAll(async () => {
  ada = await facility.user('ada')
})

async function* pagesOf(client, first) {
  for (let url = first; url; ) {
    const reply = await client.get(url)
    yield reply
    url = reply.json.next
  }
}

it('tells whoever saw an item deleted nothing of it once it is restored and private', async () => {
  const { id, url } = await storeWith(facility.admin, 'open.tif', 'pixels')
  await facility.admin.put(`${url}/sharing`, { users: ['ada'], public_from: '2020-01-01T00:00:00Z' })
  await facility.admin.delete(url)
  await facility.admin.post(`/trash/${id}/restore`)
  await facility.admin.put(`${url}/sharing`, {})
  for (const witness of [ada, facility.anonymous]) {
    expect((await witness.get('/changes')).json.items).toMatchObject([{ id, action: 'deleted', item: null }])
  }
})

it("never makes a search's cursor the place of a hidden item that matches", async () => {
  await multiply(facility, await storeWith(facility.admin, 'hidden', 'x', { secret: 1 }), 2100)
  const columns = await columnsOf(facility, 'postings', 'item_seq')
  await facility.sql(`insert into postings (item_seq, ${columns}) select seq, ${columns.map((name) => `p.${name}`)}
    from items, postings p where items.name = 'hidden' and seq > item_seq and p.name = 'secret'`)
  // More than a page looks at, so that the condition reaches further than they do.
  await multiply(facility, await storeWith(ada, 'own', 'x'), 1300)
  const cursors = []
  for await (const { json } of pagesOf(ada, '/data?q=secret=1')) {
    expect(json.items).toEqual([])
    if (json.next) cursors.push(Number(new URL(json.next).searchParams.get('cursor')))
  }
  expect(cursors.map((cursor) => cursor % 1024)).toEqual([0])
})

it('stays within the rows of a page when many embargoes end between two sweeps', async () => {
  const item = await storeWith(ada, 'embargoed', 'x')
  await ada.put(`${item.url}/sharing`, { public_from: new Date(Date.now() + HOUR).toISOString() })
  await multiply(facility, item, 6000)
  await facility.advanceClock(2 * HOUR)
  const first = await facility.anonymous.get('/data')
  expect([first.json.items.length, first.rowsRead < 3000]).toEqual([50, true])

  const ids = new Set()
  for await (const { json, rowsRead } of pagesOf(facility.anonymous, '/data?limit=1000')) {
    expect(rowsRead).toBeLessThan(15_000)
    for (const { id } of json.items) ids.add(id)
  }
  expect(ids.size).toBe(6001)
})
