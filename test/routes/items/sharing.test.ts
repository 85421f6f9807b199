import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR } from '../../../src/time.ts'
import { LONG_SESSIONS, type User, useFacility } from '../../support/facility.ts'
import { formOf, ticketFor } from './fixtures.ts'

const facility = useFacility({ vars: LONG_SESSIONS })
const { anonymous } = facility
let ada: User
let bob: User
let clock = 0
beforeAll(async () => {
  ada = await facility.user('ada')
  bob = await facility.user('bob')
  await facility.admin.put('/groups/lab')
})

const inHours = (hours) => new Date(Date.now() + clock + hours * HOUR).toISOString()
async function wait(hours) {
  clock += hours * HOUR
  await facility.advanceClock(hours * HOUR)
}

let serial = 0
async function stored(sharing?) {
  const key = `key${++serial}x`
  const { json } = await ada.post('/data', formOf({ data: Buffer.from('pixels'), metadata: `{"${key}": 1}` }))
  if (sharing) expect((await ada.put(`${json.url}/sharing`, sharing)).status).toBe(200)
  return { ...json, key }
}

/** Every way to meet an item must give the same answer. */
async function reads(client, { id, url, key }) {
  const opened = ['', '/info', '/metadata', '/metadata/fields'].map(
    async (path) => (await client.get(url + path)).status === 200,
  )
  const listed = ['/data', `/data?q=${key}=1`, '/changes?limit=1000'].map(async (path) =>
    (await client.get(path)).text.includes(id),
  )
  const named = client.get(`/fields?containing=${key}`).then(({ json }) => json.items.length > 0)
  const answers = await Promise.all([...opened, ...listed, named])
  expect(answers).toEqual(answers.map(() => answers[0]))
  return answers[0]
}

describe('sharing', () => {
  it('opens an item to a user, until it is taken back', async () => {
    const item = await stored()
    expect(await reads(bob, item)).toBe(false)
    await ada.put(`${item.url}/sharing`, { users: ['Bob', `${facility.url}/users/bob`] })
    expect((await ada.get(`${item.url}/sharing`)).json).toMatchObject({
      users: ['bob'],
      groups: [],
      public_from: null,
    })
    expect([await reads(bob, item), await reads(anonymous, item)]).toEqual([true, false])
    expect((await bob.get(item.url)).trips).toBe(1)
    await ada.put(`${item.url}/sharing`, {})
    expect(await reads(bob, item)).toBe(false)
  })

  it('opens it to a group for as long as the membership lasts', async () => {
    const item = await stored({ groups: ['lab'] })
    await facility.admin.put('/groups/lab/members/bob', { not_after: inHours(1) })
    expect(await reads(bob, item)).toBe(true)
    await wait(2)
    expect(await reads(bob, item)).toBe(false)
  })

  it('reaches a ticket only if its service has access to all data', async () => {
    const item = await stored({ users: ['bob'] })
    const confined = await ticketFor(facility, bob, await facility.service())
    const wide = await ticketFor(facility, bob, await facility.service('wide', { data_access: 'all' }))
    expect([await reads(confined, item), await reads(wide, item)]).toEqual([false, true])
  })

  it('makes it public when the embargo ends, and tells the feed at the next sweep', async () => {
    const item = await stored({ public_from: inHours(1) })
    expect(await reads(anonymous, item)).toBe(false)
    expect((await anonymous.get(item.url)).status).toBe(401)
    const { after } = (await anonymous.get('/changes')).json
    await wait(2)
    expect([await reads(anonymous, item), await reads(bob, item)]).toEqual([true, true])
    await facility.sweep()
    expect(await reads(anonymous, item)).toBe(true)
    expect((await anonymous.get(`/changes?after=${after}`)).json.items).toMatchObject([
      { id: item.id, cause: 'embargo' },
    ])
    await ada.patch(`${item.url}/sharing`, { public_from: null })
    expect(await reads(anonymous, item)).toBe(false)
  })

  it('lists an item that was shared before its bytes came', async () => {
    const { id, url } = (await ada.post('/data')).json
    await ada.put(`${url}/sharing`, { users: ['bob'] })
    expect((await bob.get('/data')).text).not.toContain(id)
    await ada.put(url, 'pixels')
    expect((await bob.get('/data')).text).toContain(id)
  })

  it('pages through own, shared and public items without a gap or a repeat', async () => {
    await facility.admin.put('/groups/lab/members/bob')
    const kinds = [
      { users: ['bob'] },
      { groups: ['lab'] },
      { public_from: inHours(-1) },
      { users: ['bob'], groups: ['lab'] },
    ]
    const expected = []
    for (let n = 0; n < 12; n++) expected.unshift((await stored(kinds[n % 4])).id)
    const seen = []
    for (let next = '/data?limit=2'; next; ) {
      const { json } = await bob.get(next)
      seen.push(...json.items.map(({ id }) => id))
      next = json.next
    }
    expect(seen.slice(0, 12)).toEqual(expected)
  })

  it('refuses an unknown user or group, and a stale If-Match', async () => {
    const { url } = await stored({ users: ['bob'] })
    const { json } = await ada.put(`${url}/sharing`, { users: ['ada', 'bop'], groups: ['lub'] })
    expect(json.errors.map(({ pointer }) => pointer)).toEqual(['/users/1', '/groups/0'])
    const headers = { 'if-match': (await ada.get(`${url}/sharing`)).headers.get('etag') }
    const replies = await Promise.all(
      [['ada'], []].map((users) => ada.put(`${url}/sharing`, { users }, { headers })),
    )
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 412])
  })
})

describe('a secret link', () => {
  const link = async (client, item, body = {}) => (await client.post(`${item.url}/links`, body)).json
  const status = async ({ url }) => (await anonymous.get(url)).status

  it('gives the bytes to anyone, is shown once and never logged, and can be revoked', async () => {
    const item = await stored()
    const made = await link(ada, item)
    const secret = made.url.split('/').at(-1)
    expect((await anonymous.get(made.url, { headers: { range: 'bytes=1-2' } })).text).toBe('ix')
    expect((await ada.get(`${item.url}/links`)).json.items).toMatchObject([{ id: made.id }])
    expect((await ada.get(`${item.url}/links`)).text + facility.logs.join()).not.toContain(secret)
    expect(
      (await anonymous.get('/users/me', { headers: { authorization: `Bearer ${secret}` } })).status,
    ).toBe(401)
    await ada.delete(`${item.url}/links/${made.id}`)
    expect(await status(made)).toBe(404)
  })

  it('expires, after 30 days unless told otherwise', async () => {
    const item = await stored()
    const links = await Promise.all(
      [{ expires_at: inHours(1) }, {}, { expires_at: null }].map((body) => link(ada, item, body)),
    )
    await wait(2)
    expect(await Promise.all(links.map(status))).toEqual([404, 200, 200])
    await wait(30 * 24)
    expect(await Promise.all(links.map(status))).toEqual([404, 404, 200])
  })

  it('works only while its maker has the right', async () => {
    const item = await stored()
    const key = (await ada.post('/users/me/keys', {})).json
    const deputy = await facility.user('deputy', { admin: true })
    const links = [
      await link(facility.bearer(key.token), item),
      await link(deputy, item),
      await link(ada, item),
    ]
    const statuses = () => Promise.all(links.map(status))
    expect(await statuses()).toEqual([200, 200, 200])
    await ada.delete(key.url)
    await facility.admin.patch('/users/deputy', { admin: false })
    expect(await statuses()).toEqual([404, 404, 200])
    await ada.delete(item.url)
    expect(await status(links[2])).toBe(404)
    await ada.post(`/trash/${item.id}/restore`)
    expect(await status(links[2])).toBe(200)
    await facility.admin.patch('/users/ada', { disabled: true })
    expect(await status(links[2])).toBe(404)
    await facility.admin.patch('/users/ada', { disabled: false, password: 'after a break-in' })
    expect(await status(links[2])).toBe(404)
  })
})
