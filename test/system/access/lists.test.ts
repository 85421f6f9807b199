import { beforeAll, expect, it } from 'vitest'
import { HOUR } from '../../../src/time.ts'
import { storeWith } from '../../routes/search/export/fixtures.ts'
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
  const seqOf = async ({ id }) =>
    String((await facility.sql('select seq from items where id = ?', id))[0].seq)
  const own = []
  for (const owner of [facility.admin, ada, facility.admin, ada, facility.admin]) {
    const item = await storeWith(owner, 'match', 'x', { secret: 1 })
    if (owner === ada) own.push(item)
  }
  const cursors = []
  for await (const { json } of pagesOf(ada, '/data?q=secret=1&limit=1')) {
    cursors.push(json.next && new URL(json.next).searchParams.get('cursor'))
  }
  expect(cursors).toEqual([await seqOf(own[1]), null])
})

it('counts the end of an embargo at once, though nothing is written then', async () => {
  const item = await storeWith(ada, 'embargoed', 'x', { sample: 'olivine' })
  await ada.put(`${item.url}/sharing`, { public_from: new Date(Date.now() + HOUR).toISOString() })
  const seen = async () => {
    const { total, facets } = (await facility.anonymous.get('/facets?keys=sample')).json
    return [total, facets.sample.values, (await facility.anonymous.get('/data')).json.items.length]
  }
  expect(await seen()).toEqual([0, [], 0])
  await facility.advanceClock(2 * HOUR)
  expect(await seen()).toEqual([1, [{ value: 'olivine', count: 1 }], 1])
})
