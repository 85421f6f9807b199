import * as openid from 'openid-client'
import { beforeAll, describe, expect, it } from 'vitest'
import { browserOf } from '../../console/support.ts'
import { type User, useFacility } from '../../support/facility.ts'

const facility = useFacility()
const grant_type = 'urn:ietf:params:oauth:grant-type:device_code'
const COMMAND = { client_id: 'matisse-cli' }
let ada: User
let sem: Awaited<ReturnType<typeof facility.service>>

beforeAll(async () => {
  ada = await facility.user('ada')
  sem = await facility.service('sem-1.lab', { title: 'The <b>big</b> SEM' })
  await facility.admin.put(`/services/${sem.id}/grants/users/ada`)
})

const send = (caller, endpoint, fields = {}) => caller.post(`/oauth/${endpoint}`, new URLSearchParams(fields))
const pageOf = (codes, user = ada) => browserOf(facility, user).open(codes.verification_uri_complete)
const audited = async (action) => (await facility.admin.get(`/audit?action=${action}`)).json.items

async function begin(caller = sem, fields = {}) {
  const codes = (await send(caller, 'device_authorization', fields)).json
  const poll = async (more = {}, by = caller) =>
    (await send(by, 'token', { grant_type, device_code: codes.device_code, ...fields, ...more })).json
  return { ...codes, poll }
}

async function approved(caller = sem, fields = {}, user = ada) {
  const codes = await begin(caller, fields)
  await (await pageOf(codes, user)).submit('Approve')
  return codes
}

describe('openid-client', () => {
  const discover = (id, authentication) =>
    openid.discovery(new URL(facility.url), id, undefined, authentication, {
      algorithm: 'oauth2',
      execute: [openid.allowInsecureRequests],
    })

  it.each([
    ['client_secret_basic', openid.ClientSecretBasic],
    ['client_secret_post', openid.ClientSecretPost],
  ])('gets, checks and ends a ticket with %s', async (_name, way) => {
    const client = await discover(sem.id, way(sem.token))
    const codes = await openid.initiateDeviceAuthorization(client, {})
    const entry = await browserOf(facility, ada).open(codes.verification_uri)
    const page = await entry.submit('Continue', { Code: codes.user_code.toLowerCase().replace('-', ' ') })
    expect(page.title).toBe('Sign in at The <b>big</b> SEM?')
    await page.submit('Approve')

    const { access_token: ticket, expires_in } = await openid.pollDeviceAuthorizationGrant(client, codes)
    expect(expires_in).toBeCloseTo(3600, -1)
    expect(await openid.tokenIntrospection(client, ticket)).toMatchObject({
      active: true,
      sub: 'ada',
      aud: sem.id,
    })
    await openid.tokenRevocation(client, ticket)
    expect(await openid.tokenIntrospection(client, ticket)).toEqual({ active: false })
  })

  it('understands a refusal as the public client', async () => {
    const client = await discover('matisse-cli', openid.None())
    const codes = await openid.initiateDeviceAuthorization(client, {})
    await (await pageOf(codes)).submit('Refuse')
    await expect(openid.pollDeviceAuthorizationGrant(client, codes)).rejects.toMatchObject({
      error: 'access_denied',
    })
    expect(await audited('device.deny')).toMatchObject([{ actor: 'ada' }])
  })
})

describe('a device code', () => {
  it('gives the command a session, after a warning, that ends no later than the approving one', async () => {
    const codes = await begin(facility.anonymous, COMMAND)
    const page = await pageOf(codes)
    expect(page.text).toContain('full access to your account')
    await page.submit('Approve')
    const session = facility.bearer((await codes.poll()).access_token)
    expect((await session.get('/users/me/sessions')).json.items).toHaveLength(2)
    const ends = "select distinct expires_at from credentials where kind = 'session' and user_id = 'ada'"
    expect(await facility.sql(ends)).toHaveLength(1)
  })

  it('yields one token to simultaneous polls, and none to another client', async () => {
    const codes = await approved()
    expect((await codes.poll({}, await facility.service())).error).toBe('invalid_grant')
    expect((await codes.poll(COMMAND, facility.anonymous)).error).toBe('invalid_grant')
    const answers = await Promise.all([1, 2, 3, 4].map(() => codes.poll({ ttl: 7200 })))
    expect(answers.map(({ error, user }) => error ?? user).sort()).toEqual([
      'ada',
      ...Array(3).fill('invalid_grant'),
    ])
    expect(answers.find(({ user }) => user).expires_in).toBeCloseTo(7200, -1)
    expect((await pageOf(codes)).notice).toContain('wrong, used or expired')
    expect((await audited('device.approve'))[0]).toMatchObject({ actor: 'ada' })
  })

  it('is stored, like its user code, only as a hash', async () => {
    const { device_code, user_code } = await begin()
    const stored = JSON.stringify(await facility.sql('select * from device_requests'))
    expect(stored).toContain(sem.id)
    for (const secret of [device_code, user_code, user_code.replace('-', '')])
      expect(stored).not.toContain(secret)
  })

  it('slows a hasty client, and expires', async () => {
    const codes = await begin()
    const page = await pageOf(codes)
    expect((await codes.poll()).error).toBe('authorization_pending')
    // Back, so that the next poll is early however slow the machine is.
    await facility.advanceClock(-60_000)
    expect(await codes.poll()).toMatchObject({
      error: 'slow_down',
      error_description: expect.stringContaining('7 seconds'),
    })
    await facility.advanceClock(67_000)
    expect((await codes.poll()).error).toBe('authorization_pending')
    await facility.advanceClock(600_000)
    expect((await page.submit('Approve')).status).toBe(404)
    expect((await codes.poll()).error).toBe('expired_token')
  })

  it('cannot be approved without a grant, and is void once the grant or the session has gone', async () => {
    const bob = await facility.user('bob')
    const grant = `/services/${sem.id}/grants/users/bob`
    await facility.admin.put(grant)
    const [first, second] = [await approved(sem, {}, bob), await approved(facility.anonymous, COMMAND, bob)]
    const waiting = await begin()
    const earlier = await pageOf(waiting, bob)

    await facility.admin.delete(grant)
    expect((await pageOf(waiting, bob)).texts('main button')).toEqual(['Refuse'])
    expect((await earlier.submit('Approve')).notice).toContain('You have no grant')
    expect((await first.poll()).error).toBe('access_denied')
    await facility.admin.delete('/users/bob/sessions')
    expect((await second.poll()).error).toBe('access_denied')
  })
})

it('lets a user try ten wrong codes, however fast, and then not even the right one', async () => {
  const codes = await begin()
  const browser = browserOf(facility, facility.admin)
  const tries = Array.from({ length: 13 }, () =>
    browser.request('GET', '/console/device?user_code=AAAA-AAAA'),
  )
  expect((await Promise.all(tries)).filter(({ status }) => status === 429)).toHaveLength(3)
  expect((await pageOf(codes, facility.admin)).status).toBe(429)
  expect((await pageOf(codes)).status).toBe(200)
  expect((await audited('device.fail')).filter(({ actor }) => actor === 'admin')).toHaveLength(10)
})

it('bounds the codes of one network and of all strangers, but not at the cost of instruments', async () => {
  const ask = (address) => send(facility.anonymous.from(address), 'device_authorization', COMMAND)
  const copy = (count, source) =>
    facility.sql(
      `with recursive n(i) as (select 1 union all select i + 1 from n where i < ?1)
      insert into device_requests (device_code_hash, user_code_hash, source, state, interval_seconds, polled_at, created_at, expires_at)
      select ?2 || i, ?2 || i, ?2, 'pending', 2, 0, 0, (select max(expires_at) from device_requests) from n`,
      count,
      source,
    )
  expect((await ask('127.0.0.2')).status).toBe(200)
  await copy(59, 'network 127.0.0.2')
  expect((await ask('127.0.0.2')).json).toMatchObject({ status: 429, error: 'temporarily_unavailable' })
  expect((await ask('127.0.0.3')).status).toBe(200)
  await copy(1940, 'elsewhere')
  expect((await ask('127.0.0.3')).status).toBe(429)
  expect((await send(sem, 'device_authorization')).status).toBe(200)

  await facility.advanceClock(2 * 3_600_000)
  await facility.sweep()
  expect(await facility.sql('select 1 from device_requests union select 1 from wrong_codes')).toEqual([])
})

it.each([
  ['no client', 401, 'invalid_client', () => send(facility.anonymous, 'device_authorization')],
  [
    'a service without its key',
    401,
    'invalid_client',
    () => send(facility.anonymous, 'device_authorization', { client_id: sem.id }),
  ],
  [
    'a wrong secret',
    401,
    'invalid_client',
    () => send(facility.anonymous, 'introspect', { client_secret: 'x', token: 'x' }),
  ],
  ["another's id in the form", 401, 'invalid_client', () => send(sem, 'device_authorization', COMMAND)],
  [
    "another's id in Basic",
    401,
    'invalid_client',
    () => send(facility.basic('tem%', sem.token), 'device_authorization'),
  ],
  ["a user's session", 403, 'unauthorized_client', () => send(ada, 'device_authorization')],
  [
    'two secrets',
    400,
    'invalid_request',
    () => send(sem, 'device_authorization', { client_secret: sem.token }),
  ],
  ['another grant', 400, 'unsupported_grant_type', () => send(sem, 'token', { grant_type: 'password' })],
  ['no code', 400, 'invalid_request', () => send(facility.basic('matisse-cli', ''), 'token', { grant_type })],
  ['a repeated field', 400, 'invalid_request', () => sem.post('/oauth/token', 'ü"=1&ü"=2')],
  ['a broken escape', 400, 'invalid_request', () => sem.post('/oauth/token', 'grant_type=%ff')],
  ['a GET', 405, 'invalid_request', () => sem.get('/oauth/token')],
])('answers %s with %i %s', async (_what, status, error, request) => {
  const reply = await request()
  expect([reply.status, reply.json.error, reply.headers.get('content-type')]).toEqual([
    status,
    error,
    'application/json',
  ])
  expect(reply.json.error_description).toMatch(/^[ !#-[\]-~]+$/)
})
