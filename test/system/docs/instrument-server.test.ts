import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { ROOT } from '../../../cli/serve/wrangler.ts'
import { HOUR } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'

const facility = useFacility()
const children: ChildProcess[] = []
let ada: Client
let sem: Client
let visit: Awaited<ReturnType<typeof startInstrument>>

beforeAll(async () => {
  ada = await facility.user('ada')
  sem = await facility.service('sem', { open: true })
  await facility.service('xrd', { open: true })
  visit = await startInstrument()
})

afterAll(() => {
  for (const child of children) child.kill()
})

function launch(env = {}) {
  const settings = { MATISSE_URL: facility.url, MATISSE_SERVICE: 'sem', MATISSE_SERVICE_KEY: sem.token }
  const child = spawn(process.execPath, [join(ROOT, 'examples/instrument-server/server.ts')], {
    env: { ...settings, PORT: '0', POLL_SECONDS: '0.3', ...env },
  })
  children.push(child)
  return child
}

/** Returns the way to show a ticket to the new server. */
async function startInstrument(env = {}) {
  const child = launch(env)
  const failure = text(child.stderr).then((message) => Promise.reject(new Error(message)))
  const [line] = await Promise.race([once(child.stdout, 'data'), failure])
  const url = `http://127.0.0.1:${/port (\d+)/.exec(line)[1]}`
  return async (ticket: string) => {
    const response = await fetch(url, { headers: { authorization: `Bearer ${ticket}` } })
    return { status: response.status, ...(await response.json()) }
  }
}

async function newTicket({ service = 'sem', body = {}, headers = {} } = {}): Promise<string> {
  return (await ada.post(`/services/${service}/tickets`, body, { headers })).json.ticket
}

/** A real ticket's header and claims, signed by someone else. */
async function resigned(header, key) {
  const real = await newTicket()
  return new SignJWT(decodeJwt(real))
    .setProtectedHeader({ ...decodeProtectedHeader(real), ...header })
    .sign(key)
}

const foreignKey = async () => (await generateKeyPair('EdDSA')).privateKey

async function expiredTicket() {
  await facility.advanceClock(-2 * HOUR)
  return newTicket().finally(() => facility.advanceClock(2 * HOUR))
}

const admitted = { status: 200, user: 'ada' }

it('admits a user with a ticket', async () => {
  expect(await visit(await newTicket())).toEqual(admitted)
})

it('shows as up in the directory, and keeps its heartbeat going', async () => {
  const entry = async () => (await ada.get('/services/sem')).json
  const { last_seen_at } = await entry()
  await expect.poll(entry).toSatisfy((now) => now.status === 'up' && now.last_seen_at > last_seen_at)
})

it.each([
  ['no ticket', () => '', 'Send a ticket'],
  ['a session', () => ada.token, 'Invalid Compact JWS'],
  ['a ticket for another service', () => newTicket({ service: 'xrd' }), '"aud"'],
  ['a ticket from another issuer', () => newTicket({ headers: { host: 'localhost' } }), '"iss"'],
  ['an expired ticket', expiredTicket, '"exp"'],
  ['a single-use ticket', () => newTicket({ body: { single_use: true } }), 'single-use'],
  ['an unsigned ticket', async () => new UnsecuredJWT(decodeJwt(await newTicket())).encode(), 'not allowed'],
  ['another algorithm', () => resigned({ alg: 'HS256' }, new Uint8Array(32)), 'not allowed'],
  ['an unknown key', async () => resigned({ kid: 'unknown' }, await foreignKey()), 'no applicable key'],
  ['a wrong signature', async () => resigned({}, await foreignKey()), 'signature verification failed'],
])('refuses %s', async (_what, make, reason) => {
  expect(await visit(await make())).toEqual({ status: 401, reason: expect.stringContaining(reason) })
})

it('learns of a revocation, and goes on admitting other tickets', async () => {
  const [lost, kept] = [await newTicket(), await newTicket()]
  expect(await visit(lost)).toEqual(admitted)
  await facility.anonymous.post('/oauth/revoke', new URLSearchParams({ token: lost }))
  // Past the time for which the list may be served from a copy.
  await facility.advanceClock(31_000)
  await expect.poll(() => visit(lost)).toEqual({ status: 401, reason: 'The ticket was revoked.' })
  expect(await visit(kept)).toEqual(admitted)
})

it('admits tickets from before and after a new signing key', async () => {
  const before = await newTicket()
  await facility.admin.post('/admin/signing-keys')
  const after = await newTicket()
  expect(decodeProtectedHeader(after).kid).not.toBe(decodeProtectedHeader(before).kid)
  await expect.poll(() => visit(after)).toEqual(admitted)
  expect(await visit(before)).toEqual(admitted)
})

it.each([
  [{ MATISSE_SERVICE_KEY: '' }, 'Set MATISSE_SERVICE_KEY'],
  [{ MAX_OFFLINE_SECONDS: 'a while' }, 'MAX_OFFLINE_SECONDS must be a positive number'],
  [{ MATISSE_SERVICE: 'xrd' }, "This is for the service's key"],
])('does not start with %j', async (env, reason) => {
  const child = launch(env)
  const [message, [code]] = await Promise.all([text(child.stderr), once(child, 'exit')])
  expect(code).toBe(1)
  expect(message).toContain(reason)
  expect(message).not.toContain(sem.token)
})

it('works while Matisse is away, but only for as long as it was told to', async () => {
  const ticket = await newTicket()
  const visitImpatient = await startInstrument({ MAX_OFFLINE_SECONDS: '1' })
  await facility.stop()
  try {
    await expect.poll(() => visitImpatient(ticket)).toMatchObject({ status: 503 })
    expect(await visit(ticket)).toEqual(admitted)
  } finally {
    await facility.boot()
  }
  await expect.poll(() => visitImpatient(ticket)).toEqual(admitted)
})
