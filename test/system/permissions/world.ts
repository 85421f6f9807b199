import { randomBytes, scryptSync } from 'node:crypto'
import { expect } from 'vitest'
import { DAY } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import type { Facility } from '../../support/facility.ts'
import type { Reply } from '../../support/reply.ts'

const PASSWORD = 'one password for all'
const EVERY_SCOPE = ['read', 'write', 'tickets', 'admin']

export type World = Awaited<ReturnType<typeof buildWorld>>

/** The JSON of a request that has to succeed. */
export async function made(request: Promise<Reply>) {
  const reply = await request
  expect(reply.status, reply.text).toBeLessThan(300)
  return reply.text ? reply.json : undefined
}

/** Every caller of callers.ts, and the things that rows ask about. */
export async function buildWorld(facility: Facility) {
  const as = ({ token, ticket }) => facility.bearer(token ?? ticket)
  const password = (user: string) => facility.basic(user, PASSWORD)
  const session = (user: string) => made(password(user).post('/sessions'))
  const key = (user: string, body = {}) => made(password(user).post(`/users/${user}/keys`, body))
  const ticket = (user: string, service = 'sem', body = {}) =>
    made(password(user).post(`/services/${service}/tickets`, body))
  const serviceKey = (service: string) => made(facility.admin.post(`/services/${service}/keys`, {}))

  await populate(facility)
  const expires_at = new Date(Date.now() + DAY / 2).toISOString()
  const expired = {
    'expired session': as(await session('deputy')),
    'expired key': as(await key('deputy', { scopes: EVERY_SCOPE, expires_at })),
    'expired ticket': as(await ticket('owner')),
  }
  await facility.advanceClock(DAY)
  facility.admin = as(await session('admin'))
  const { admin } = facility

  async function revoked(credential) {
    await made(admin.delete(credential.url))
    return as(credential)
  }
  const callers: Record<string, Client> = {
    anonymous: facility.anonymous,
    "owner's password": password('owner'),
    "owner's session": as(await session('owner')),
    "owner's read key": as(await key('owner', { scopes: ['read'] })),
    "owner's write key": as(await key('owner', { scopes: ['write'] })),
    "owner's tickets key": as(await key('owner', { scopes: ['tickets'] })),
    "owner's ticket": as(await ticket('owner')),
    "owner's ticket for a sibling service": as(await ticket('owner', 'sibling')),
    "owner's ticket for another service": as(await ticket('owner', 'xrd')),
    "service's key": as(await serviceKey('sem')),
    "another service's key": as(await serviceKey('xrd')),
    "manager's session": as(await session('manager')),
    "manager's key with every scope": as(await key('manager', { scopes: EVERY_SCOPE })),
    "manager's default key": as(await key('manager')),
    "manager's ticket": as(await ticket('manager')),
    "another service's manager": as(await session('xrd-manager')),
    "admin's session": admin,
    "admin's key with every scope": as(await key('admin', { scopes: EVERY_SCOPE })),
    "admin's default key": as(await key('admin')),
    "admin's ticket": as(await ticket('deputy')),
    "stranger's session": as(await session('stranger')),
    "stranger's key with every scope": as(await key('stranger', { scopes: EVERY_SCOPE })),
    ...expired,
    'revoked session': await revoked(await session('deputy')),
    'revoked key': await revoked(await key('deputy', { scopes: EVERY_SCOPE })),
    'revoked ticket': await revoked(await ticket('owner')),
    'revoked service key': await revoked(await serviceKey('sem')),
    'single-use ticket': as(await ticket('owner', 'sem', { single_use: true })),
    "disabled admin's session": as(await session('former')),
  }
  await made(admin.patch('/users/former', { disabled: true }))

  const instrument = callers["owner's ticket"]
  const item = await made(instrument.post('/data?name=grain.tif'))
  await made(instrument.put(item.url, 'pixels'))
  await made(instrument.put(`${item.url}/metadata`, { detector: 'BSE' }))

  return {
    callers,
    admin,
    owner: callers["owner's session"],
    /** Stores items for the owner, as from the service. */
    instrument,
    password: PASSWORD,
    /** The owner's, from the service, with bytes and JSON metadata. */
    item,
    /** The owner's and the service's credentials that no caller uses. */
    spare: {
      session: await session('owner'),
      key: await key('owner'),
      ticket: await ticket('owner'),
      serviceKey: await serviceKey('sem'),
    },
  }
}

async function populate(facility: Facility) {
  const put = (path: string, body = {}) => made(facility.admin.put(path, body))
  for (const id of ['owner', 'stranger', 'manager', 'xrd-manager', 'newcomer']) await put(`/users/${id}`)
  for (const id of ['deputy', 'former']) await put(`/users/${id}`, { admin: true })
  await facility.sql('update users set password_hash = ?', cheapHash(PASSWORD))

  const address = { host: 'scope.example.org', port: 7000 }
  await put('/services/sem', { ...address, application: 'scope/2.1' })
  await put('/services/sibling', { ...address, application: 'scope/3.0', data_access: 'all' })
  await put('/services/xrd', { ...address, application: 'diffract' })
  for (const service of ['sem', 'sibling', 'xrd']) await put(`/services/${service}/grants/users/owner`)
  await put('/services/sem/grants/users/deputy')
  await put('/services/sem/grants/users/manager', { role: 'manager' })
  await put('/services/xrd/grants/users/xrd-manager', { role: 'manager' })

  await put('/groups/class')
  await put('/groups/class/members/owner')
  await put('/services/sem/grants/groups/class')
  await put('/users/owner/prefs/scope/2.1', { theme: 'dark' })
  await put('/users/owner/service-prefs/sem', { stage: 'low' })
}

/** A stored hash names its own cost. At the real one, the owner's password alone would double the test's time. */
export function cheapHash(password: string): string {
  const salt = randomBytes(16)
  const key = scryptSync(password, salt, 32, { N: 16, r: 8, p: 1 })
  return ['scrypt', 16, 8, 1, salt.toString('base64url'), key.toString('base64url')].join('$')
}
