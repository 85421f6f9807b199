import { beforeAll, describe, expect, it } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { reserve, store, ticketFor } from './fixtures.ts'

const facility = useFacility()
const as = {}

beforeAll(async () => {
  const [ada, bo] = [await facility.user('ada'), await facility.user('bo')]
  const [sem, tem] = [await facility.service('sem'), await facility.service('tem')]
  const viewer = await facility.service('viewer', { data_access: 'all' })
  Object.assign(as, {
    owner: ada,
    admin: facility.admin,
    stranger: bo,
    nobody: facility.anonymous,
    'own ticket': await ticketFor(facility, ada, sem),
    'ticket for another service': await ticketFor(facility, ada, tem),
    'ticket for all data': await ticketFor(facility, ada, viewer),
    "stranger's ticket": await ticketFor(facility, bo, sem),
    "stranger's ticket for all data": await ticketFor(facility, bo, viewer),
    "admin's ticket": await ticketFor(facility, Object.assign(facility.admin, { id: 'admin' }), viewer),
    "service's key": sem,
    "other service's key": tem,
  })
})

describe('an item stored with a ticket', () => {
  // The statuses are for reading the record, bytes and metadata, then for writing the same three.
  it.each([
    ['owner', true, [200, 200, 200, 200, 200, 200]],
    ['admin', true, [200, 200, 200, 200, 200, 200]],
    ['own ticket', true, [200, 200, 200, 403, 200, 200]],
    ['ticket for all data', true, [200, 200, 200, 403, 403, 403]],
    ["service's key", true, [200, 403, 403, 403, 200, 200]],
    ['ticket for another service', false, Array(6).fill(404)],
    ['stranger', false, Array(6).fill(404)],
    ["stranger's ticket", false, Array(6).fill(404)],
    ["stranger's ticket for all data", false, Array(6).fill(404)],
    ["admin's ticket", false, Array(6).fill(404)],
    ["other service's key", false, Array(6).fill(404)],
    ['nobody', false, Array(6).fill(401)],
  ])('gives the %s no more than its due', async (who, listed, statuses) => {
    const { id, url, info_url, metadata_url } = await store(as['own ticket'], 'x')
    await as.owner.put(metadata_url, 'a=1')
    const client = as[who]
    const replies = await Promise.all([
      ...[info_url, url, metadata_url].map((target) => client.get(target)),
      client.patch(info_url, { name: 'new' }),
      client.put(url, 'x'),
      client.put(metadata_url, 'a=2'),
    ])
    expect(replies.map(({ status }) => status)).toEqual(statuses)
    expect((await client.get('/data')).text.includes(id)).toBe(listed)
  })
})

describe('a new item', () => {
  it.each([
    ['own ticket', {}, 'sem'],
    ["service's key", { owner: 'Ada' }, 'sem'],
    ['admin', { owner: 'ada' }, null],
  ])('from the %s records its owner and service', async (who, query, service) => {
    expect(await store(as[who], 'x', query)).toMatchObject({ owner: 'ada', service })
  })

  it.each([
    ["service's key", '', 422],
    ["other service's key", '?owner=bo', 403],
    ["service's key", '?owner=unknown', 403],
    ['own ticket', '?owner=bo', 403],
    ["admin's ticket", '?owner=ada', 403],
    ['stranger', '?owner=ada', 403],
    ['admin', '?owner=unknown', 404],
    ['nobody', '', 401],
  ])('is refused to the %s at /data%s', async (who, query, status) => {
    expect((await as[who].post(`/data${query}`)).status).toBe(status)
  })

  it.each(['own ticket', "service's key"])('from no service is hidden from the %s', async (who) => {
    expect((await as[who].put((await reserve(as.owner)).url, 'x')).status).toBe(404)
  })
})
