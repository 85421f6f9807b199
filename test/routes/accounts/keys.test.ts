import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import { type Service, type User, useFacility } from '../../support/facility.ts'
import { everyPage, invalidField, isActive, ok, outcome, stepsAt, ticketOf } from './fixtures.ts'

const facility = useFacility()
const { member, group, grant, keyOf, wait, fromNow } = stepsAt(facility)
let admin: Client
let ada: User
let sem: Service

beforeAll(async () => {
  admin = facility.admin
  ada = await facility.user('ada')
  sem = await facility.service('sem', { open: true })
})

describe("a user's key", () => {
  it('is shown once, works as Bearer and as a Basic password, and is revoked', async () => {
    const reply = await ada.post('/users/me/keys', { name: 'laptop' })
    const { token, ...key } = reply.json
    expect([reply.status, reply.headers.get('cache-control')]).toEqual([201, 'no-store'])
    expect(key).toMatchObject({ name: 'laptop', scopes: ['read', 'write', 'tickets'], expires_at: null })
    expect(await everyPage(ada, '/users/me/keys')).toEqual([{ ...key, current: false }])
    expect((await ok(facility.bearer(token).get('/users/me'))).id).toBe('ada')
    expect((await ok(facility.basic('anything', token).get('/users/me'))).id).toBe('ada')
    await expect.poll(async () => (await ok(ada.get(key.url))).last_used_at).not.toBeNull()

    expect(await outcome(ada.delete(key.url))).toBe('204')
    expect(await outcome(facility.bearer(token).get('/users/me'))).toBe('401 invalid_token')
    expect(await outcome(ada.delete(key.url))).toBe('404 not_found')
  })

  it('is not reached through the list of another user, or of another kind', async () => {
    const [theirs, own] = [await member(), await keyOf('ada')]
    expect(await outcome(ada.delete(theirs.url.replace(theirs.id, 'ada')))).toBe('404 not_found')
    expect(await outcome(ada.delete(own.url.replace('/keys/', '/sessions/')))).toBe('404 not_found')
  })

  it('expires', async () => {
    const key = await keyOf('ada', { expires_at: fromNow(HOUR) })
    expect(await outcome(key.get('/users/me'))).toBe('200')
    await wait(HOUR)
    expect(await outcome(key.get('/users/me'))).toBe('401 invalid_token')
  })

  it.each([
    [{ scopes: [] }, '/scopes'],
    [{ scopes: ['read', 'root'] }, '/scopes/1'],
    [{ expires_at: '2001-01-01T00:00:00Z' }, '/expires_at'],
    [{ expires_at: '2999-01-01T00:00:00' }, '/expires_at'],
  ])('is not made with %j', async (body, pointer) => {
    expect(await invalidField(ada.post('/users/me/keys', body))).toBe(pointer)
  })

  it.each([
    ['read', ['list data', 'download', 'read metadata', 'read preferences']],
    ['write', ['store', 'annotate', 'write preferences']],
    ['tickets', ['get a ticket']],
    ['admin', []],
  ])('with the scope %s can only %j', async (scope, expected) => {
    const { url } = await ok(ada.post('/data'))
    await ok(ada.put(url, 'bytes'))
    await ok(ada.put(`${url}/metadata`, { a: 1 }))
    await ok(ada.put('/users/me/prefs/scope', 'dark'))
    const key = await keyOf('ada', { scopes: [scope] })
    const attempts = Object.entries({
      'list data': key.get('/data'),
      download: key.get(url),
      'read metadata': key.get(`${url}/metadata`),
      'read preferences': key.get('/users/me/prefs/scope'),
      store: key.post('/data'),
      annotate: key.put(`${url}/metadata`, { a: 2 }),
      'write preferences': key.put('/users/me/prefs/scope', 'light'),
      'get a ticket': key.post('/services/sem/tickets'),
      'list users': key.get('/users'),
    })
    const allowed = []
    for (const [name, request] of attempts) {
      const { status } = await request
      if (status < 300) allowed.push(name)
      else expect([403, 404], name).toContain(status)
    }
    expect(allowed).toEqual(expected)
  })

  it("carries an admin's right only with that scope, and only while the user has it", async () => {
    const key = await member({ admin: true })
    expect(await outcome((await keyOf(key.id)).get('/users'))).toBe('403 forbidden')
    expect(await outcome(key.get('/users'))).toBe('200')
    await ok(admin.patch(`/users/${key.id}`, { admin: false }))
    expect(await outcome(key.get('/users'))).toBe('403 forbidden')
  })

  describe('with every scope of an admin', () => {
    let key: Client
    beforeAll(async () => {
      key = await member({ admin: true })
      await ok(admin.put('/users/dormant', { admin: true, disabled: true }))
    })

    it.each([
      ['POST', '/sessions', undefined],
      ['POST', '/users/me/keys', {}],
      ['POST', '/services/sem/keys', {}],
      ['POST', '/users/ada/invitations', undefined],
      ['PUT', '/users/ada/password', { password: 'chosen by a key' }],
      ['PUT', '/users/new', { password: 'chosen by a key' }],
      ['PUT', '/users/new', { admin: true }],
      ['PATCH', '/users/ada', { admin: true }],
      ['PATCH', '/users/dormant', { disabled: false }],
    ])('cannot %s %s %j', async (method, path, body) => {
      expect(await outcome(key.request(method, path, { body }))).toBe('403 forbidden')
    })
  })
})

describe("a service's key", () => {
  const beat = (key) => outcome(key.post(`/services/${key.id}/heartbeat`))

  async function keyBy(maker, { id }, fields?) {
    const { token, url } = await ok(maker.post(`/services/${id}/keys`, fields))
    return Object.assign(facility.bearer(token), { id, url })
  }

  it('is replaced without a gap, and the old one then ends', async () => {
    const old = await facility.service()
    const next = await keyBy(admin, old, { name: 'next' })
    const listed = await everyPage(admin, `/services/${old.id}/keys?limit=1`)
    expect(listed.map(({ name }) => name)).toEqual(['next', 'instrument'])
    expect([await beat(old), await beat(next)]).toEqual(['200', '200'])
    await ok(admin.delete(listed[1].url))
    expect([await beat(old), await beat(next)]).toEqual(['401 invalid_token', '200'])
  })

  it('expires', async () => {
    const key = await keyBy(admin, sem, { expires_at: fromNow(HOUR) })
    await wait(HOUR)
    expect(await beat(key)).toBe('401 invalid_token')
  })

  it('does not act as the manager who made it', async () => {
    await grant(sem, ada, { role: 'manager' })
    const key = await keyBy(ada, sem)
    expect(await isActive(key, (await ticketOf(ada, sem)).ticket)).toBe(true)
    for (const path of ['/users/me', '/users/ada', '/services/sem/grants']) {
      expect(await outcome(key.get(path))).toBe('403 forbidden')
    }
  })

  it.each([
    ['is deleted', ({ role }) => ok(admin.delete(role.url))],
    ['becomes that of a user', ({ role }) => ok(admin.put(role.url, { role: 'user' }))],
    ['runs out', () => wait(HOUR)],
    ['is lost with the membership', ({ staff }) => ok(admin.delete(`${staff.url}/members/ada`))],
    ['is lost with the group', ({ staff }) => ok(admin.delete(staff.url))],
  ])("ends for good when its manager's role %s, while an admin's goes on", async (_, end) => {
    const [service, staff] = [await facility.service(), await group(ada)]
    const role = await grant(service, staff, { role: 'manager', not_after: fromNow(HOUR) })
    const key = await keyBy(ada, service)
    expect(await beat(key)).toBe('200')
    await end({ role, staff })
    await grant(service, ada, { role: 'manager' })
    expect([await beat(key), await beat(service)]).toEqual(['401 invalid_token', '200'])
  })

  it("lasts longer when its manager's role is extended in time", async () => {
    const service = await facility.service()
    await grant(service, ada, { role: 'manager', not_after: fromNow(HOUR) })
    const key = await keyBy(ada, service)
    await grant(service, ada, { role: 'manager' })
    await wait(HOUR)
    expect(await beat(key)).toBe('200')
  })
})
