import { beforeAll, describe, expect, it } from 'vitest'
import { MINUTE } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import {
  ADDRESS,
  everyPage,
  ifMatch,
  invalidField,
  isActive,
  newId,
  ok,
  outcome,
  stepsAt,
  ticketOf,
} from '../accounts/fixtures.ts'

const facility = useFacility()
const { member, grant, wait } = stepsAt(facility)
const { anonymous } = facility
let admin: Client

beforeAll(async () => {
  admin = facility.admin
  const applications = { a: 'scope', b: 'Scope/2.1', c: 'scope/2.10', d: 'scope-x/1', e: 'scopes' }
  for (const [id, application] of Object.entries(applications)) {
    await ok(admin.put(`/services/${id}`, { ...ADDRESS, application }))
  }
})

describe('the directory', () => {
  it.each([
    ['', 'abcde'],
    ['&application=scope', 'abc'],
    ['&application=SCOPE/2.1', 'b'],
    ['&application=scope/2', ''],
    ['&application=scop', ''],
  ])('with %j lists the services %j', async (filter, ids) => {
    expect((await everyPage(anonymous, `/services?limit=2${filter}`)).map(({ id }) => id)).toEqual([...ids])
  })

  it('describes a service, which is closed unless it says otherwise', async () => {
    expect(await ok(anonymous.get('/services/B'))).toEqual({
      id: 'b',
      url: `${facility.url}/services/b`,
      ...ADDRESS,
      title: null,
      description: null,
      open: false,
      max_ticket_ttl: 43_200,
      data_access: 'own',
      status: 'unknown',
      last_seen_at: null,
      created_at: expect.stringMatching(/^\d{4}-.*Z$/),
    })
  })

  it.each(['SEM_PC', 'røntgen.example.org', '192.0.2.7', '2001:db8::7', '[2001:db8::7]', 'fe80::1%eth0'])(
    'takes the host %s',
    async (host) => expect((await ok(admin.patch('/services/e', { host }))).host).toBe(host),
  )

  it.each([
    ['host', undefined],
    ['host', 'https://sem.example.org'],
    ['host', 'sem.example.org:7000'],
    ['host', '192.0.2.7:7000'],
    ['host', '[2001:db8::7]:7000'],
    ['port', 65_536],
    ['application', 'scope/2/1'],
    ['max_ticket_ttl', 0],
    ['data_access', 'some'],
  ])('refuses the %s %j', async (field, value) => {
    expect(await invalidField(admin.put('/services/refused', { ...ADDRESS, [field]: value }))).toBe(
      `/${field}`,
    )
  })

  it('takes an option back to its default with null, and keeps what a patch leaves out', async () => {
    const { id } = await facility.service(newId('sem'), { open: true, max_ticket_ttl: 60, title: 'SEM' })
    const patched = await ok(admin.patch(`/services/${id}`, { max_ticket_ttl: null }))
    expect(patched).toMatchObject({ open: true, max_ticket_ttl: 43_200, title: 'SEM' })
    expect(await invalidField(admin.patch(`/services/${id}`, { host: null }))).toBe('/host')
  })

  it("ends a deleted service's keys, tickets and grants for good, and keeps its data", async () => {
    const [service, user] = [await facility.service(), await member()]
    await grant(service, user)
    const { ticket } = await ticketOf(user, service)
    const { url } = await ok(facility.bearer(ticket).post('/data'))
    await ok(facility.bearer(ticket).put(url, 'a measurement'))
    await ok(admin.delete(`/services/${service.id}`))
    expect((await user.get(url)).text).toBe('a measurement')
    await ok(admin.post(`/services/${service.id}/restore`))
    expect(await isActive(admin, ticket)).toBe(false)
    expect(await outcome(service.post(`/services/${service.id}/heartbeat`))).toBe('401 invalid_token')
    expect(await outcome(user.post(`/services/${service.id}/tickets`))).toBe('403 no_access')
  })
})

describe('a heartbeat', () => {
  it('keeps a service up for its ttl, and a cached copy notices the end', async () => {
    const service = await facility.service()
    const url = `/services/${service.id}`
    await ok(service.post(`${url}/heartbeat`, { ttl: 60 }))
    const up = await anonymous.get(url)
    expect(up.json).toMatchObject({ status: 'up', last_seen_at: expect.any(String) })
    await wait(MINUTE)
    const down = await anonymous.get(url, { headers: { 'if-none-match': up.headers.get('etag') } })
    expect(down.json).toEqual({ ...up.json, status: 'down' })
  })

  it('neither fails an edit nor is lost to one', async () => {
    const service = await facility.service()
    const url = `/services/${service.id}`
    const before = await admin.get(url)
    await ok(service.post(`${url}/heartbeat`))
    await ok(admin.put(url, { ...before.json, title: 'SEM' }, ifMatch(before)))
    expect(await ok(admin.get(url))).toMatchObject({ status: 'up', title: 'SEM' })
  })

  it.each([0, 1.5, '60', 1e12])('cannot have the ttl %j', async (ttl) => {
    const service = await facility.service()
    expect(await invalidField(service.post(`/services/${service.id}/heartbeat`, { ttl }))).toBe('/ttl')
  })
})

describe('a manager', () => {
  async function managed(fields) {
    const [service, manager] = [await facility.service(newId('sem'), fields), await member()]
    await grant(service, manager, { role: 'manager' })
    return { manager, url: `/services/${service.id}` }
  }

  it.each([
    ['own', { title: 'SEM', description: 'Room 4\nBook first' }, '200'],
    ['own', { host: 'new.example.org', port: 1 }, '200'],
    ['own', { open: true }, '403 forbidden'],
    ['own', { application: 'other' }, '403 forbidden'],
    ['own', { max_ticket_ttl: 86_400 }, '403 forbidden'],
    ['own', { data_access: 'all' }, '403 forbidden'],
    ['all', { title: 'Viewer' }, '200'],
    ['all', { host: 'new.example.org' }, '403 forbidden'],
    ['all', { port: 1, data_access: 'own' }, '403 forbidden'],
  ])('of a service with data_access %s who sends %j gets %s', async (data_access, change, expected) => {
    const { manager, url } = await managed({ data_access })
    expect(await outcome(manager.patch(url, change))).toBe(expected)
    expect(await outcome(manager.put(url, { ...ADDRESS, ...change }))).toBe(expected)
  })

  it("leaves the admin's settings alone with a PUT that omits them", async () => {
    const settings = { open: true, max_ticket_ttl: 60, data_access: 'all' }
    const { manager, url } = await managed(settings)
    expect(await ok(manager.put(url, ADDRESS))).toMatchObject(settings)
  })
})

it('with PUBLIC_DIRECTORY=false, the directory takes a credential, and hides which ids exist', async () => {
  await facility.restart({ vars: { PUBLIC_DIRECTORY: 'false' } })
  const session = await facility.user()
  for (const path of ['/services', '/services/a']) {
    expect(await outcome(anonymous.get(path))).toBe('401 unauthenticated')
    expect(await session.get(path)).toMatchObject({ status: 200, trips: 1 })
  }
  expect(await outcome(anonymous.get('/services/absent'))).toBe('401 unauthenticated')
})
