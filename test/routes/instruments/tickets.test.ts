import { decodeJwt } from 'jose'
import { beforeAll, describe, expect, it, vi } from 'vitest'
import { HOUR, MINUTE } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import { LONG_SESSIONS, type Service, type User, useFacility } from '../../support/facility.ts'
import {
  everyPage,
  introspect,
  invalidField,
  isActive,
  ok,
  outcome,
  stepsAt,
  ticketOf,
  tokenForm,
} from '../accounts/fixtures.ts'

const facility = useFacility({ vars: LONG_SESSIONS })
const { member, group, grant, keyOf, wait, fromNow, heldBack } = stepsAt(facility)
let admin: Client
let ada: User
let sem: Service
let tem: Service

beforeAll(async () => {
  admin = facility.admin
  ada = await facility.user('ada')
  sem = await facility.service('sem', { open: true, max_ticket_ttl: 7200 })
  tem = await facility.service('tem')
  await ticketOf(ada, sem)
})

const revocations = (service, query = '') => everyPage(service, `/services/${service.id}/revocations${query}`)
const asBearer = (ticket) => outcome(facility.bearer(ticket).get('/data'))

describe('a ticket', () => {
  it('is given for a password, and says who is where until when', async () => {
    const { ticket, ...record } = await ticketOf(facility.basic('Ada', ada.password), sem)
    const exp = Date.parse(record.expires_at) / 1000
    const claims = { iss: facility.url, sub: 'ada', aud: 'sem', jti: record.id, iat: exp - 3600, exp }
    expect(record).toMatchObject({ user: 'ada', service: 'sem' })
    expect(decodeJwt(ticket)).toEqual(claims)
    expect(await introspect(sem, ticket)).toEqual({ active: true, ...claims })
    expect((await everyPage(ada, '/users/me/tickets'))[0]).toEqual({ ...record, current: false })
  })

  it('comes bare for text/plain, and is recognised with a line break after it', async () => {
    const reply = await ada.post('/services/sem/tickets', undefined, { headers: { accept: 'text/plain' } })
    expect([reply.status, reply.headers.get('cache-control')]).toEqual([201, 'no-store'])
    expect(await isActive(sem, `${reply.text}\r\n`)).toBe(true)
  })

  it.each([
    [60, 60],
    [Number.MAX_SAFE_INTEGER, 7200],
  ])('with the ttl %i lasts %i seconds, and is then not listed as revoked', async (ttl, seconds) => {
    const { ticket, id } = await ticketOf(ada, sem, { ttl })
    const { iat, exp } = decodeJwt(ticket)
    expect(exp - iat).toBe(seconds)
    await wait(seconds * 1000)
    expect([await isActive(sem, ticket), await asBearer(ticket)]).toEqual([false, '401 invalid_token'])
    expect(await revocations(sem)).not.toContain(id)
  })

  it.each([0, 0.5, '1h'])('cannot have the ttl %j', async (ttl) => {
    expect(await invalidField(ada.post('/services/sem/tickets', { ttl }))).toBe('/ttl')
  })

  it.each([
    [undefined, /no grant for tem/],
    [{ not_after: '2001-01-01T00:00:00Z' }, /has ended/],
    [{ not_before: '2999-01-01T00:00:00Z' }, /from 2999-01-01/],
  ])('is refused even to an admin whose grant is %j', async (terms, detail) => {
    const user = await member({ admin: true })
    if (terms) await grant(tem, user, terms)
    const { json } = await user.post('/services/tem/tickets')
    expect(json).toMatchObject({ status: 403, code: 'no_access', detail: expect.stringMatching(detail) })
  })

  it("never lasts past the grant's end, and follows it when it is brought forward", async () => {
    const user = await member()
    const { not_after } = await grant(tem, user, { not_after: fromNow(30 * MINUTE) })
    const { ticket, id, expires_at } = await ticketOf(user, tem)
    expect([expires_at, decodeJwt(ticket).exp]).toEqual([not_after, Date.parse(not_after) / 1000])

    const shortened = await grant(tem, user, { not_after: fromNow(10 * MINUTE) })
    expect((await introspect(tem, ticket)).exp).toBe(Date.parse(shortened.not_after) / 1000)
    expect(await revocations(tem)).not.toContain(id)
    await wait(10 * MINUTE)
    await grant(tem, user)
    expect(await isActive(tem, ticket)).toBe(false)
    expect(await revocations(tem)).toContain(id)
  })

  it.each([
    ['leaves a gap', 20, 10],
    ['follows at once', 10, 30],
  ])("ends at the first break when its grant is shortened, and a group's %s", async (_case, starts, ends) => {
    const now = Date.parse(fromNow(0))
    const at = (minutes) => new Date(now + minutes * MINUTE).toISOString()
    const user = await member()
    await grant(tem, await group(user), { not_before: at(starts), not_after: at(30) })
    await grant(tem, user)
    const { ticket } = await ticketOf(user, tem)
    await grant(tem, user, { not_after: at(10) })
    expect((await introspect(tem, ticket)).exp).toBe(Date.parse(at(ends)) / 1000)
  })

  it('is not issued if the grant is taken away during the request', async () => {
    const { url } = await grant(tem, ada)
    const reply = heldBack(ada, ['POST', '/services/tem/tickets', {}], () => ok(admin.delete(url)))
    expect(await outcome(reply)).toBe('403 no_access')
  })

  it.each([
    ['it is revoked by its id', ({ issued }) => admin.delete(issued.url)],
    [
      'its holder gives it up',
      ({ issued }) => facility.anonymous.post('/oauth/revoke', tokenForm(issued.ticket)),
    ],
    ["all of its user's are revoked", ({ user }) => admin.delete(`/users/${user.id}/tickets`)],
    ['its user is disabled', ({ user }) => admin.patch(`/users/${user.id}`, { disabled: true })],
    ['the grant is deleted', ({ right }) => admin.delete(right.url)],
    ['the grant is put off', ({ right }) => admin.put(right.url, { not_before: fromNow(MINUTE) })],
    ['the membership is deleted', ({ membership }) => admin.delete(membership)],
    ['the membership is ended', ({ membership }) => admin.put(membership, { not_after: fromNow(-MINUTE) })],
    ['the group is deleted', ({ students }) => admin.delete(students.url)],
  ])('ends at once and for good, and is listed, when %s', async (_, end) => {
    const [user, service] = [await member(), await facility.service()]
    const students = await group(user)
    const right = await grant(service, students)
    const issued = await ticketOf(user, service)
    await ok(end({ issued, user, right, students, membership: `${students.url}/members/${user.id}` }))

    await ok(admin.patch(`/users/${user.id}`, { disabled: false }))
    await grant(service, user)
    expect(await introspect(service, issued.ticket)).toEqual({ active: false })
    expect(await asBearer(issued.ticket)).toBe('401 invalid_token')
    await expect.poll(() => revocations(service)).toEqual([issued.id])
    expect(await isActive(service, (await ticketOf(user, service)).ticket)).toBe(true)
  })

  it('outlasts the closing of its service only if it has a grant to rest on', async () => {
    const [trained, visitor] = [await member(), await member()]
    const service = await facility.service(undefined, { open: true })
    await grant(service, trained)
    const issued = [await ticketOf(trained, service), await ticketOf(visitor, service)]
    await ok(admin.patch(`/services/${service.id}`, { open: false }))
    expect(await Promise.all(issued.map(({ ticket }) => isActive(service, ticket)))).toEqual([true, false])
  })
})

describe('a single-use ticket', () => {
  it('is spent by one of 20 simultaneous introspections', async () => {
    const { ticket } = await ticketOf(ada, sem, { single_use: true })
    const answers = await Promise.all(Array.from({ length: 20 }, () => introspect(sem, ticket)))
    expect(answers.filter(({ active }) => active)).toEqual([expect.objectContaining({ single_use: true })])
  })

  it('is no Bearer credential, and is not spent by that or by another service', async () => {
    const { ticket } = await ticketOf(ada, sem, { single_use: true })
    expect(decodeJwt(ticket).single_use).toBe(true)
    expect(await asBearer(ticket)).toBe('401 invalid_token')
    expect(await introspect(tem, ticket)).toEqual({ active: false })
    expect([await isActive(sem, ticket), await isActive(sem, ticket)]).toEqual([true, false])
  })
})

it('introspection knows only tickets, and revocation tells nothing about what it is given', async () => {
  for (const token of [ada.token, sem.token, 'nonsense', '']) {
    expect(await introspect(admin, token)).toEqual({ active: false })
  }
  expect(await outcome(facility.anonymous.post('/oauth/revoke', tokenForm('nonsense')))).toBe('200')
  expect((await sem.post('/oauth/introspect', 'ticket=x')).json.error).toBe('invalid_request')
})

it('the revocation list is paged, and forgets a ticket some minutes after it has expired', async () => {
  const [user, service] = [await member(), await facility.service(undefined, { open: true })]
  const ids = (await Promise.all([1, 2, 3].map(() => ticketOf(user, service)))).map(({ id }) => id).sort()
  await ok(admin.delete(`/users/${user.id}/tickets`))
  await wait(HOUR + MINUTE)
  expect(await revocations(service, '?limit=2')).toEqual(ids)
  await wait(5 * MINUTE)
  expect(await revocations(service)).toEqual([])
})

describe('among 2,000 tickets, the trips to D1', () => {
  const as = { anonymous: facility.anonymous }
  let form: URLSearchParams

  beforeAll(async () => {
    const { ticket } = await ticketOf(ada, sem)
    form = tokenForm(ticket)
    Object.assign(as, { session: ada, key: await keyOf('ada'), ticket: facility.bearer(ticket), sem })
    await facility.sql(`with recursive many(n) as (select 1 union all select n + 1 from many where n < 2000)
      insert into credentials (id, kind, token_hash, user_id, service_id, created_at, expires_at, ends_at)
      select n, 'ticket', n, 'ada', 'sem', 0, 9e12, 9e12 from many`)
    // A credential's first use in some minutes is noted, which is a trip of its own.
    for (const caller of [as.session, as.key, as.sem]) {
      const ask = () => caller.get('/services/sem/access/ada')
      await vi.waitUntil(async () => (await ask()).storageCalls === 1, 20_000)
    }
  })

  it.each([
    ['anonymous', 'GET', '/services?application=scope', 1],
    ['anonymous', 'GET', '/services/sem', 1],
    ['anonymous', 'GET', '/.well-known/jwks.json', 1],
    ['sem', 'POST', '/oauth/introspect', 1],
    ['sem', 'GET', '/services/sem/access/ada', 1],
    ['session', 'GET', '/services/sem/access/me', 1],
    ['ticket', 'GET', '/services/sem/access/me', 1],
    ['session', 'POST', '/services/sem/tickets', 2],
    ['key', 'POST', '/services/sem/tickets', 2],
  ])('of %s for %s %s are %i, and read few rows', async (caller, method, path, trips) => {
    const reply = await as[caller].request(method, path, { body: path.includes('oauth') ? form : undefined })
    expect(reply.status).toBeLessThan(300)
    expect({ trips: reply.trips, writes: reply.rowsWritten > 0 }).toEqual({ trips, writes: trips > 1 })
    expect(reply.rowsRead).toBeLessThan(60)
  })
})
