import { beforeAll, describe, expect, it } from 'vitest'
import { DAY, HOUR } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import { LONG_SESSIONS, type Service, type User, useFacility } from '../../support/facility.ts'
import { everyPage, introspect, invalidField, ok, outcome, stepsAt, ticketOf } from '../accounts/fixtures.ts'

const facility = useFacility({ vars: { ...LONG_SESSIONS, AUDIT_KEEP_DAYS: '100' } })
const { member, group, grant, keyOf, wait, fromNow } = stepsAt(facility)
let admin: Client
let ada: User
let sem: Service

beforeAll(async () => {
  admin = facility.admin
  ada = await facility.user('ada')
  sem = await facility.service('sem', { open: true })
})

const entries = (query = '', reader = admin) => everyPage(reader, `/audit?${query}`)
const latest = async () => (await ok(admin.get('/audit?limit=1'))).items[0]

describe('the audit log', () => {
  it.each([
    ['PUT /users/bo', {}, 'user.create', { user: 'bo' }],
    ['PATCH /users/bo', { admin: true }, 'user.update', { user: 'bo', detail: { admin: true } }],
    ['POST /users/bo/keys', { scopes: ['read'] }, 'key.create', { user: 'bo', detail: { scopes: ['read'] } }],
    ['DELETE /users/bo/keys', undefined, 'key.revoke', { user: 'bo', detail: { all: true } }],
    ['POST /users/bo/invitations', undefined, 'invitation.create', { user: 'bo' }],
    ['PUT /users/bo/password', { password: 'a long password' }, 'password.reset', { user: 'bo' }],
    ['PUT /groups/class', {}, 'group.create', { detail: { group: 'class' } }],
    ['PUT /groups/class/members/bo', {}, 'membership.set', { user: 'bo', detail: { group: 'class' } }],
    ['PUT /services/sem/grants/groups/class', {}, 'grant.set', { service: 'sem', detail: { role: 'user' } }],
    ['DELETE /services/sem/grants/groups/class', undefined, 'grant.delete', { detail: { group: 'class' } }],
    ['DELETE /groups/class/members/bo', undefined, 'membership.delete', { user: 'bo' }],
    ['DELETE /groups/class', undefined, 'group.delete', { detail: { group: 'class' } }],
    ['PATCH /services/sem', { port: 7001 }, 'service.update', { service: 'sem', detail: { port: 7001 } }],
    ['POST /services/sem/keys', {}, 'service_key.create', { service: 'sem' }],
    ['POST /services/sem/tickets', {}, 'ticket.create', { user: 'admin', service: 'sem' }],
    ['POST /admin/signing-keys', {}, 'signing_key.rotate', { detail: { revoke: false } }],
    ['DELETE /users/bo', undefined, 'user.delete', { user: 'bo' }],
  ])('records %s %j as %s', async (request, body, action, subject) => {
    const [method, path] = request.split(' ')
    await ok(admin.from('127.0.0.9').request(method, path, { body }))
    const who = { actor: 'admin', via: 'session', address: '127.0.0.9' }
    expect(await latest()).toMatchObject({ action, ...who, ...subject })
  })

  it('records sign-ins and failures, but not a password that was typed as a name', async () => {
    expect((await entries('user=ada')).map(({ action }) => action)).toEqual([
      'session.create',
      'sign_in',
      'user.create',
    ])
    await facility.basic('ada', 'a wrong guess').post('/sessions')
    expect(await latest()).toMatchObject({ action: 'sign_in.fail', actor: null, user: 'ada' })
    await facility.basic('my-secret', 'ada').post('/sessions')
    expect(await latest()).toMatchObject({ action: 'sign_in.fail', user: null })
    expect(JSON.stringify(await entries())).not.toMatch(/my-secret|a wrong guess|a long password|mt._|eyJ/)
  })

  it('records who spent a ticket', async () => {
    const { id, ticket } = await ticketOf(ada, sem, { single_use: true })
    await introspect(sem, ticket)
    expect(await latest()).toMatchObject({
      action: 'ticket.spend',
      actor: 'sem',
      user: 'ada',
      detail: { id },
    })
  })

  it('has no entry for a change that is refused', async () => {
    const before = await latest()
    expect(await outcome(admin.delete('/users/admin'))).toBe('409 last_admin')
    expect(await latest()).toEqual(before)
  })

  it('lets no change happen that it cannot record', async () => {
    await facility.sql('alter table audit rename to audit_away')
    const reply = await admin.put('/services/sem/grants/users/ada')
    await facility.sql('alter table audit_away rename to audit')
    expect(reply.status).toBe(503)
    expect(await everyPage(admin, '/services/sem/grants')).toEqual([])
  })

  it.each([
    ['actor=Ada', ({ actor }) => actor === 'ada'],
    ['service=sem&user=ada', ({ service, user }) => service === 'sem' && user === 'ada'],
    ['action=service', ({ action }) => action.startsWith('service.')],
    ['action=user.create', ({ action }) => action === 'user.create'],
  ])('is filtered by %s, page by page', async (query, wanted) => {
    const found = await entries(`${query}&limit=1`)
    expect(found.length).toBeGreaterThan(1)
    expect(found).toEqual((await entries()).filter(wanted))
  })

  it('is filtered by time', async () => {
    const [earlier, between] = [await entries(), fromNow(HOUR / 2)]
    await wait(HOUR)
    await group()
    expect(await entries(`since=${between}`)).toEqual([await latest()])
    expect(await entries(`until=${between}`)).toEqual(earlier)
  })

  it.each(['cursor=x', 'since=yesterday', 'user=a%20b'])('refuses %s', async (query) => {
    expect(await invalidField(admin.get(`/audit?${query}`))).toBe(`/${query.split('=')[0]}`)
  })

  it('shows a manager their services, and no more', async () => {
    const manager = await member()
    for (const id of ['tem', 'afm']) {
      expect(await outcome(manager.get(`/audit?service=${id}`))).toBe('403 forbidden')
      await grant(await facility.service(id), manager, { role: 'manager' })
      const theirs = (await entries()).filter(({ service }) => service && service !== 'sem')
      expect(await entries('', manager)).toEqual(theirs)
    }
    expect(await entries('user=ada', manager)).toEqual([])
  })

  it('finds an entry behind many others, without reading them all for one page', async () => {
    const wanted = await entries('action=user.delete')
    await facility.sql(`with recursive many(n) as (select 1 union all select n + 1 from many where n < 20000)
      insert into audit (at, action, via, detail) select (select max(at) from audit), 'sign_in', 'password', '{}' from many`)
    const first = await admin.get('/audit?action=user.delete')
    expect(first.rowsRead).toBeLessThan(20_000)
    expect(await entries('action=user.delete')).toEqual(wanted)
  })
})

describe('the sweep', () => {
  const sweep = () => ok(admin.post('/admin/sweep'))

  it('removes what ended a while ago, and nothing that works or is still to be listed', async () => {
    await wait(DAY)
    await facility.sweep()
    const [lasting, brief] = [await member(), await member()]
    await keyOf(brief.id, { expires_at: fromNow(HOUR) })
    await ticketOf(brief, sem)
    const revoked = await ticketOf(lasting, sem, { ttl: 43_200 })
    await ok(admin.delete(revoked.url))
    await grant(sem, lasting)
    await grant(sem, brief, { not_after: fromNow(HOUR) })
    await ok(admin.put(`${(await group(lasting)).url}/members/${brief.id}`, { not_after: fromNow(HOUR) }))
    await facility.basic('ada', 'a wrong guess').post('/sessions')

    await wait(3 * HOUR)
    const kept = { grants: 0, memberships: 0, audit: 0, familiar_networks: 0 }
    expect((await sweep()).removed).toMatchObject({
      tickets: 1,
      credentials: 1,
      password_attempts: 1,
      ...kept,
    })
    expect(await everyPage(sem, '/services/sem/revocations')).toEqual([revoked.id])

    await wait(30 * DAY)
    expect((await sweep()).removed).toMatchObject({ ...kept, tickets: 1, grants: 1, memberships: 1 })
    expect((await ok(lasting.get('/services/sem/access/me'))).reason).toBe('grant')
    expect(await everyPage(lasting, '/users/me/groups')).toHaveLength(1)
  })

  it('takes a large backlog in bounded slices', async () => {
    await facility.sql(`with recursive many(n) as (select 1 union all select n + 1 from many where n < 80000)
      insert into audit (at, action, via, detail) select 0, 'sign_in', 'password', '{}' from many`)
    await wait(101 * DAY)
    await group()
    expect(await sweep()).toMatchObject({ removed: { audit: 100_000, familiar_networks: 2 }, more: true })
    await facility.sweep()
    expect((await sweep()).more).toBe(false)
    expect((await entries()).map(({ action }) => action)).toEqual(['group.create'])
  })
})
