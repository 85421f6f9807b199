import { beforeAll, expect, it } from 'vitest'
import { DAY } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import { type User, useFacility } from '../../support/facility.ts'

const facility = useFacility()
let ada: User
let instrument: Client

async function store(client, size) {
  const { json: item } = await client.post('/data')
  expect((await client.put(item.url, 'x'.repeat(size))).status).toBeLessThan(300)
  return item
}

const census = async (query = '') => (await facility.admin.get(`/admin/census${query}`)).json

beforeAll(async () => {
  ada = await facility.user('ada')
  await facility.service('sem', { open: true })
  instrument = facility.bearer((await ada.post('/services/sem/tickets')).json.ticket)
})

it('follows items as they are stored, trashed, restored and purged', async () => {
  const form = new FormData()
  form.set('data', new File(['x'.repeat(1000)], 'whole.bin'))
  await instrument.post('/data', form)
  const [trashed, restored, purged] = [
    await store(instrument, 1),
    await store(ada, 20),
    await store(ada, 300),
  ]
  await store(facility.admin, 5)
  await ada.post('/data')
  await ada.delete((await ada.post('/data')).json.url)
  for (const item of [trashed, restored, purged]) await ada.delete(item.url)
  await ada.post(`/trash/${restored.id}/restore`)
  await ada.delete(`/trash/${purged.id}`)

  const { kinds, services, users } = await census()
  expect(kinds).toMatchObject({
    items: { count: 3, bytes: 1025, exact: true },
    trash: { count: 1, bytes: 1 },
    reservations: { count: 1 },
    users: { count: 2, exact: true },
    services: { count: 1 },
  })
  const trash = { trashed_items: 1, trashed_bytes: 1 }
  const none = { trashed_items: 0, trashed_bytes: 0 }
  expect(services).toEqual([
    { service: 'sem', items: 1, bytes: 1000, ...trash, recent_items: 2, recent_tickets: 1 },
    { service: null, items: 2, bytes: 25, ...none, recent_items: 3, recent_tickets: 0 },
  ])
  expect(users).toEqual([
    { user: 'ada', items: 2, bytes: 1020, ...trash },
    { user: 'admin', items: 1, bytes: 5, ...none },
  ])
})

it('pages the users', async () => {
  const first = await census('?limit=1')
  const second = (await facility.admin.get(first.next)).json
  expect([first.users[0].user, second.users[0].user, second.next]).toEqual(['ada', 'admin', null])
})

it('reads no more rows for more items, to count them or to store one', async () => {
  const rowsRead = async () => [
    (await instrument.put((await instrument.post('/data')).json.url, 'x')).rowsRead,
    (await facility.admin.get('/admin/census')).rowsRead,
  ]
  const before = await rowsRead()
  for (let count = 0; count < 12; count++) await store(instrument, 1)
  const growth = (await rowsRead()).map((rows, index) => rows - before[index])
  expect(Math.max(...growth)).toBeLessThan(6)
})

it('lets go of old use, and of what the sweep takes from the trash', async () => {
  await facility.advanceClock(31 * DAY)
  const admin = facility.basic('admin', facility.adminPassword)
  await admin.post('/admin/sweep')
  const { kinds, services } = (await admin.get('/admin/census')).json
  expect(kinds.trash).toEqual({ count: 0, bytes: 0, exact: true })
  expect(services[0]).toMatchObject({ service: 'sem', items: 15, recent_items: 0, recent_tickets: 0 })
  expect(await facility.sql('select * from daily_use')).toEqual([])
})
