import {
  createLocalJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  generateKeyPair,
  jwtVerify,
  SignJWT,
  UnsecuredJWT,
} from 'jose'
import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR } from '../../src/time.ts'
import {
  everyPage,
  introspect,
  isActive,
  ok,
  outcome,
  stepsAt,
  ticketOf,
} from '../routes/accounts/fixtures.ts'
import { LONG_SESSIONS, type Service, type User, useFacility } from '../support/facility.ts'

const facility = useFacility({ vars: LONG_SESSIONS })
const { wait, heldBack } = stepsAt(facility)
let ada: User
let sem: Service

beforeAll(async () => {
  ada = await facility.user('ada')
  sem = await facility.service('sem', { open: true })
})

const jwks = () => ok(facility.anonymous.get('/.well-known/jwks.json'))
const kids = async () => (await jwks()).keys.map(({ kid }) => kid)
const newTicket = async () => (await ticketOf(ada, sem)).ticket
const rotate = (options?) => ok(facility.admin.post('/admin/signing-keys', options))

async function offline(ticket) {
  const expected = { issuer: facility.url, audience: 'sem', algorithms: ['EdDSA'] }
  return jwtVerify(ticket, createLocalJWKSet(await jwks()), expected).then(
    ({ payload }) => payload.sub,
    (error) => error.code,
  )
}

it('the first requests, all at once, agree on one key, and publish only its public half', async () => {
  const [published, ...tickets] = await Promise.all([jwks(), newTicket(), newTicket(), newTicket()])
  const [kid, x] = [expect.any(String), expect.any(String)]
  expect(published.keys).toEqual([{ kty: 'OKP', crv: 'Ed25519', alg: 'EdDSA', use: 'sig', kid, x }])
  expect(await jwks()).toEqual(published)
  for (const ticket of tickets) expect(await offline(ticket)).toBe('ada')
})

describe('a ticket', () => {
  const edited = (changes) => (ticket) => {
    const claims = Buffer.from(JSON.stringify({ ...decodeJwt(ticket), ...changes })).toString('base64url')
    return ticket.split('.').with(1, claims).join('.')
  }
  const signed = (ticket, header, key) =>
    new SignJWT(decodeJwt(ticket))
      .setProtectedHeader({ ...decodeProtectedHeader(ticket), ...header })
      .sign(key)
  const strangeKey = async () => (await generateKeyPair('EdDSA')).privateKey
  const publicKey = async () => Buffer.from((await jwks()).keys[0].x, 'base64url')

  it.each([
    ['the algorithm none', (ticket) => new UnsecuredJWT(decodeJwt(ticket)).encode()],
    ['HS256 under the public key', async (ticket) => signed(ticket, { alg: 'HS256' }, await publicKey())],
    ['an unknown key', async (ticket) => signed(ticket, { kid: 'unknown' }, await strangeKey())],
    ['another key under our kid', async (ticket) => signed(ticket, {}, await strangeKey())],
    ['another audience', edited({ aud: 'tem' })],
    ['another issuer', edited({ iss: 'https://other.example.org' })],
    ['another subject', edited({ sub: 'admin' })],
    ['no signature', (ticket) => ticket.replace(/[^.]+$/, '')],
  ])('with %s is refused, online and offline', async (_, forge) => {
    const genuine = await newTicket()
    const forged = await forge(genuine)
    for (const asker of [sem, facility.admin])
      expect(await introspect(asker, forged)).toEqual({ active: false })
    expect(await outcome(facility.bearer(forged).get('/data'))).toBe('401 invalid_token')
    expect(await offline(forged)).toMatch(/^ERR_J/)
    expect(await isActive(sem, genuine)).toBe(true)
  })
})

it('a new MATISSE_SECRET makes a new key, and ends nothing', async () => {
  const [before, [oldKid]] = [await newTicket(), await kids()]
  await facility.restart({ vars: { MATISSE_SECRET: 'another secret, of at least 32 characters' } })
  const after = (await ticketOf(facility.basic('ada', ada.password), sem)).ticket
  expect(await kids()).toEqual([decodeProtectedHeader(after).kid, oldKid])
  for (const ticket of [before, after, await newTicket()]) {
    expect([await offline(ticket), await isActive(sem, ticket)]).toEqual(['ada', true])
  }
  expect(await facility.sql('select id from signing_keys where sealed_private_key is not null')).toHaveLength(
    1,
  )
})

describe('rotation', () => {
  it('after a theft withdraws the old keys, and ends their tickets', async () => {
    const { id, ticket } = await ticketOf(ada, sem)
    const { kid } = await rotate({ revoke: true })
    expect(await kids()).toEqual([kid])
    expect([await offline(ticket), await isActive(sem, ticket)]).toEqual(['ERR_JWKS_NO_MATCHING_KEY', false])
    await expect.poll(() => everyPage(sem, '/services/sem/revocations')).toContain(id)
    expect(await offline(await newTicket())).toBe('ada')
  })

  it('during a request for a ticket does not leave it signed by a withdrawn key', async () => {
    const { ticket } = await ok(
      heldBack(ada, ['POST', '/services/sem/tickets', {}], () => rotate({ revoke: true })),
    )
    expect(await offline(ticket)).toBe('ada')
  })

  it('keeps the old key published for as long as its tickets last, and no longer', async () => {
    const { ticket } = await ticketOf(ada, sem, { ttl: 43_200 })
    await ok(facility.admin.patch('/services/sem', { max_ticket_ttl: 60 }))
    const { kid } = await rotate()
    expect(decodeProtectedHeader(await newTicket()).kid).toBe(kid)
    await wait(11 * HOUR)
    await facility.sweep()
    expect([await offline(ticket), await isActive(sem, ticket)]).toEqual(['ada', true])
    await wait(3 * HOUR)
    expect(await kids()).toEqual([kid])
    expect((await ok(facility.admin.post('/admin/sweep'))).removed.signing_keys).toBe(1)
  })
})
