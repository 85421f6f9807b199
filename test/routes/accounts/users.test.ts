import { beforeAll, describe, expect, it } from 'vitest'
import type { Client } from '../../support/client.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { ADDRESS, everyPage, ifMatch, invalidField, newId, ok, outcome, stepsAt } from './fixtures.ts'

const facility = useFacility()
const { member, group, grant, keyOf, heldBack } = stepsAt(facility)
let admin: Client
let ada: User

beforeAll(async () => {
  admin = facility.admin
  ada = await facility.user('ada')
})

describe('a user', () => {
  it('is created, replaced and patched, and never shows a password', async () => {
    const created = await admin.put('/users/Bo@Lab', { name: 'Bø', email: 'bo@example.org', quota_bytes: 5 })
    const url = `${facility.url}/users/bo@lab`
    expect([created.status, created.headers.get('location')]).toEqual([201, url])
    expect(await ok(admin.patch(url, { email: null }))).toEqual({
      id: 'bo@lab',
      url,
      name: 'Bø',
      email: null,
      admin: false,
      disabled: false,
      quota_bytes: 5,
      has_password: false,
      created_at: created.json.created_at,
    })
    const replaced = await admin.put(url, { email: 'b@example.org' })
    expect([replaced.status, replaced.json.name, replaced.json.quota_bytes]).toEqual([200, null, null])
  })

  it.each(['ada', 'Ada', 'me', 'ME'])('is found as /users/%s', async (name) => {
    expect(await ok(ada.get(`/users/${name}`))).toMatchObject({ id: 'ada', has_password: true })
  })

  it.each(['-dash', 'a%2Fb', 'a%20b', '%C3%98rsted', '%E2%84%AAelvin', 'a'.repeat(65)])(
    'cannot have the id %s',
    async (id) => {
      expect(await outcome(admin.put(`/users/${id}`))).toBe('422 invalid')
      expect(await outcome(admin.get(`/users/${id}`))).toBe('404 not_found')
    },
  )

  it.each([
    ['name', 'two\nlines'],
    ['email', 'nobody'],
    ['password', 'short'],
    ['password', `mtk_${'a'.repeat(43)}`],
    ['admin', 'yes'],
    ['quota_bytes', -1],
    ['colour', 'blue'],
  ])('is not created with the %s %j', async (field, value) => {
    expect(await invalidField(admin.put('/users/refused', { [field]: value }))).toBe(`/${field}`)
    expect(await outcome(admin.get('/users/refused'))).toBe('404 not_found')
  })

  it('is not created by a patch', async () => {
    expect(await outcome(admin.patch('/users/absent', { name: 'A' }))).toBe('404 not_found')
  })

  it('sends back their own record with a new name, and keeps their quota and password', async () => {
    const record = await ok(admin.patch('/users/ada', { quota_bytes: 10 }))
    expect(await ok(ada.put('/users/me', { ...record, name: 'Ada' }))).toEqual({ ...record, name: 'Ada' })
    expect(await ok(ada.put('/users/me', {}))).toEqual(record)
  })

  it.each([{ admin: true }, { disabled: true }, { quota_bytes: 1e12 }, { password: 'no questions asked' }])(
    'cannot give themselves %j',
    async (change) => expect(await outcome(ada.patch('/users/me', change))).toBe('403 forbidden'),
  )

  it('is listed once, in order, however the list is paged', async () => {
    await Promise.all([member(), member(), member()])
    const ids = (await everyPage(admin, '/users?limit=2')).map(({ id }) => id)
    expect(ids).toEqual((await facility.sql('select id from users order by id')).map(({ id }) => id))
  })

  it('who is disabled loses their sessions for good, and their keys and password for the time', async () => {
    const user = await facility.user()
    const callers = [user, await keyOf(user.id), facility.basic(user.id, user.password)]
    const answers = () => Promise.all(callers.map((caller) => outcome(caller.get('/users/me'))))
    await ok(admin.patch(`/users/${user.id}`, { disabled: true }))
    expect(await answers()).toEqual(['401 invalid_token', '401 invalid_token', '401 incorrect_password'])
    await ok(admin.patch(`/users/${user.id}`, { disabled: false }))
    expect(await answers()).toEqual(['401 invalid_token', '200', '200'])
  })

  it('is not deleted while they own data', async () => {
    const user = await member()
    await ok(user.put((await ok(user.post('/data'))).url, 'a measurement'))
    expect(await outcome(admin.delete(`/users/${user.id}`))).toBe('409 user_owns_data')
    expect(await outcome(user.get('/users/me'))).toBe('200')
  })

  it('comes back from deletion without keys, rights or preferences', async () => {
    const [user, service] = [await member({ name: 'Cy', admin: true }), await facility.service()]
    const url = `/users/${user.id}`
    await grant(service, user)
    await group(user)
    await ok(user.put(`${url}/prefs/scope`, 'dark'))
    await ok(admin.delete(url))
    expect(await ok(admin.post(`${url}/restore`))).toMatchObject({ name: 'Cy', admin: false })
    expect(await outcome(user.get(url))).toBe('401 invalid_token')
    for (const list of [`${url}/groups`, `${url}/prefs`, `/services/${service.id}/grants`]) {
      expect(await everyPage(admin, list)).toEqual([])
    }
  })
})

describe.each([
  ['users', (text) => ({ name: text })],
  ['groups', (text) => ({ title: text })],
  ['services', (text) => ({ ...ADDRESS, title: text })],
])('in /%s', (collection, titled) => {
  const unused = () => `/${collection}/${newId('id')}`

  it('a deleted id is hidden, and not given out again until it is restored', async () => {
    const url = unused()
    const { id } = await ok(admin.put(url, titled('first')))
    expect(await outcome(admin.post(`${url}/restore`))).toBe('409 not_deleted')
    expect(await outcome(admin.delete(url))).toBe('204')
    expect(await outcome(admin.get(url))).toBe('404 not_found')
    expect(await outcome(admin.delete(url))).toBe('404 not_found')
    expect((await everyPage(admin, `/${collection}`)).map((entry) => entry.id)).not.toContain(id)
    expect(await outcome(admin.put(url, titled('second')))).toBe('409 id_retired')
    await ok(admin.post(`${url}/restore`))
    expect(await ok(admin.get(url))).toMatchObject(titled('first'))
  })

  it('conditions hold', async () => {
    const url = unused()
    const ifNoneMatch = (tag) => ({ headers: { 'if-none-match': tag } })
    const first = await admin.put(url, titled('first'), ifNoneMatch('*'))
    expect(await outcome(admin.get(url, ifNoneMatch(first.headers.get('etag'))))).toBe('304')
    expect(await outcome(admin.put(url, titled('again'), ifNoneMatch('*')))).toBe('412 precondition_failed')
    await ok(admin.put(url, await ok(admin.get(url)), ifMatch(first)))
    expect(await outcome(admin.delete(url, ifMatch(first)))).toBe('412 precondition_failed')
  })

  it('one of several simultaneous edits of a version wins', async () => {
    const url = unused()
    const first = await admin.put(url, titled('first'))
    const replies = await Promise.all(
      [...'abcde'].map((text) => admin.put(url, titled(text), ifMatch(first))),
    )
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412, 412])
    expect(await ok(admin.get(url))).toEqual(replies.find(({ status }) => status === 200).json)
  })
})

describe('the last admin who can sign in', () => {
  beforeAll(() => member({ admin: true }))

  it.each([
    ['DELETE', undefined],
    ['PATCH', { admin: false }],
    ['PATCH', { admin: null }],
    ['PATCH', { disabled: true }],
    ['PUT', { name: 'Forgot the admin field' }],
  ])('survives %s %j', async (method, body) => {
    expect(await outcome(admin.request(method, '/users/admin', { body }))).toBe('409 last_admin')
    expect(await ok(admin.get('/users/me'))).toMatchObject({ admin: true, disabled: false })
  })

  it('remains when two step down at once', async () => {
    const other = await facility.user('other', { admin: true })
    const stepDown = (caller) => outcome(caller.patch('/users/me', { admin: false }))
    const outcomes = await Promise.all([admin, other].map(stepDown))
    expect(outcomes.toSorted()).toEqual(['200', '409 last_admin'])
    if (outcomes[0] === '200') await ok(other.patch('/users/admin', { admin: true }))
    await ok(admin.delete('/users/other'))
  })
})

describe('a request whose body is held back', () => {
  let deputy: User
  const setDeputy = (fields) => ok(admin.patch('/users/deputy', fields))

  beforeAll(async () => {
    deputy = await facility.user('deputy')
    await facility.service('sem')
    await ok(admin.put('/groups/staff'))
  })

  it.each([
    ['PATCH', '/users/deputy', { admin: true }],
    ['PUT', '/users/admin/password', { password: 'taken over at last' }],
    ['POST', '/users/admin/keys', { scopes: ['admin'] }],
    ['PUT', '/groups/staff', { title: 'Mine' }],
    ['PUT', '/groups/staff/members/deputy', {}],
    ['PUT', '/services/sem/grants/users/deputy', { role: 'manager' }],
    ['PATCH', '/services/sem', { open: true }],
    ['POST', '/services/sem/keys', {}],
    ['POST', '/admin/signing-keys', { revoke: true }],
    ['PUT', '/vocabulary/acquired', { keys: [{ key: 'never' }] }],
    ['PUT', '/users/admin/prefs/scope', {}],
  ])('cannot %s %s for an admin who is demoted meanwhile', async (...request) => {
    await setDeputy({ admin: true })
    expect(await outcome(heldBack(deputy, request, () => setDeputy({ admin: false })))).toBe('403 role_ended')
  })

  it.each([
    ['PUT', '/services/sem/grants/users/deputy', {}],
    ['PATCH', '/services/sem', { host: 'elsewhere.example.org' }],
    ['POST', '/services/sem/keys', {}],
  ])('cannot %s %s for a manager who is dismissed meanwhile', async (...request) => {
    const { url } = await grant({ id: 'sem' }, deputy, { role: 'manager' })
    expect(await outcome(heldBack(deputy, request, () => ok(admin.delete(url))))).toBe('403 role_ended')
  })

  it('renames no item for an admin who is demoted meanwhile', async () => {
    await setDeputy({ admin: true })
    const { info_url } = await ok(admin.post('/data'))
    const reply = heldBack(deputy, ['PATCH', info_url, { name: 'lost' }], () => setDeputy({ admin: false }))
    expect(await outcome(reply)).toBe('403 role_ended')
  })

  it('makes no key for a service that is deleted meanwhile', async () => {
    await setDeputy({ admin: true })
    const reply = heldBack(deputy, ['POST', '/services/sem/keys', {}], () =>
      ok(admin.delete('/services/sem')),
    )
    expect(await outcome(reply)).toBe('404 not_found')
  })

  it('makes no key with a password that is reset meanwhile', async () => {
    const reset = () => setDeputy({ password: 'after the break-in' })
    expect(await outcome(heldBack(deputy, ['POST', '/users/me/keys', {}], reset))).toBe('401 invalid_token')
  })
})
