// Fills a facility through its API, as its staff, its users and its instruments would.

import mime from 'mime'
import type { Throwaway } from '../throwaway.ts'
import { INSTRUMENTS, measurements, USERS } from './catalogue.ts'

const DAY_MS = 86_400_000
export const HEARTBEAT_SECONDS = 60

type Call = (method: string, path: string, body?: object) => Promise<Record<string, string>>

const inDays = (days: number): string => new Date(Date.now() + days * DAY_MS).toISOString()

const callerAt =
  (origin: string) =>
  (authorization: string): Call =>
  async (method, path, body) => {
    const response = await fetch(origin + path, {
      method,
      headers: { authorization },
      body: body instanceof FormData ? body : body && JSON.stringify(body),
    })
    const text = await response.text()
    if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${text}`)
    return text ? JSON.parse(text) : {}
  }

/** Every user gets the admin's password. Returns a function that sends the instruments' heartbeats. */
export async function fill({ server, headers, password }: Throwaway): Promise<() => Promise<unknown>> {
  const as = callerAt(server.url)
  const admin = as(headers.authorization)
  for (const [id, name] of Object.entries(USERS)) {
    await admin('PUT', `/users/${id}`, { name, email: `${id}@example.org`, password, quota_bytes: 5e9 })
  }
  await admin('PUT', '/groups/materials', {})
  for (const id of ['researcher', 'student']) await admin('PUT', `/groups/materials/members/${id}`, {})

  const keys = new Map<string, Call>()
  for (const [id, described] of Object.entries(INSTRUMENTS)) {
    const address = {
      application: `demo-${id.replace(/-\d+$/, '')}/1.0`,
      host: `${id}.example.org`,
      port: 7000,
    }
    await admin('PUT', `/services/${id}`, { ...address, ...described })
    const { token } = await admin('POST', `/services/${id}/keys`, { name: 'Instrument PC' })
    keys.set(id, as(`Bearer ${token}`))
  }
  const grants = {
    'sem-1/grants/groups/materials': {},
    'sem-1/grants/users/manager': { role: 'manager' },
    'tem-1/grants/users/researcher': { not_after: inDays(45) },
    'tem-1/grants/users/student': { not_before: inDays(7) },
    'confocal-1/grants/groups/materials': { not_after: inDays(180) },
  }
  for (const [path, grant] of Object.entries(grants)) await admin('PUT', `/services/${path}`, grant)

  const asResearcher = as(`Basic ${Buffer.from(`researcher:${password}`).toString('base64')}`)
  const researcher = as(`Bearer ${(await asResearcher('POST', '/sessions')).token}`)
  for (const id of ['sem-1', 'sem-1', 'sem-1', 'tem-1', 'raman-1', 'raman-1', 'confocal-1']) {
    await researcher('POST', `/services/${id}/tickets`, {})
  }

  const stored = new Map<string, string | undefined>()
  for (const { owner, service, name, content, metadata } of measurements()) {
    const form = new FormData()
    form.set('metadata', new Blob([metadata]))
    form.set('data', new Blob([content], { type: mime.getType(name) ?? 'text/plain' }), name)
    stored.set(name, (await keys.get(service)?.('POST', `/data?owner=${owner}`, form))?.id)
  }
  const path = (name: string): string => `/data/${stored.get(`synthetic-${name}`)}`
  await admin('PUT', `${path('gold-particles-2.tif')}/sharing`, { groups: ['materials'] })
  await admin('PUT', `${path('eds-3.msa')}/sharing`, { users: ['student'] })
  await admin('PUT', `${path('gold-particles-1.tif')}/sharing`, { public_from: inDays(0) })
  await admin('PATCH', `${path('lattice-3.tif')}/metadata`, { note: 'Drift corrected' })
  await admin('DELETE', path('cells-1.png'))

  // The diffractometer sends one heartbeat and no more, so that the demo shows an instrument that is offline.
  await keys.get('xrd-1')?.('POST', '/services/xrd-1/heartbeat', { ttl: 1 })
  keys.delete('xrd-1')
  const ttl = 3 * HEARTBEAT_SECONDS
  return () => Promise.all([...keys].map(([id, call]) => call('POST', `/services/${id}/heartbeat`, { ttl })))
}
