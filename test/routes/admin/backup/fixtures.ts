import { once } from 'node:events'
import { createServer, request } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { sha256 } from '../../../support/bytes.ts'
import type { Facility } from '../../../support/facility.ts'
import { made } from '../../../system/permissions/world.ts'
import { store, ticketFor } from '../../items/fixtures.ts'

export const fileIn = (folder, bytes) => join(folder, 'files', sha256(bytes).slice(0, 2), sha256(bytes))

/** Something of every kind that a backup holds, and some of what it does not. */
export async function populate(facility: Facility) {
  const { admin } = facility
  const ada = await facility.user('ada', { name: 'Ada "Å" \u{1f52c}', email: 'ada@example.org' })
  const sem = await facility.service('sem', { title: 'SEM' })
  const ticket = await ticketFor(facility, ada, sem)
  for (const path of [
    '/users/gone',
    '/groups/class',
    '/groups/class/members/ada',
    '/services/sem/grants/groups/class',
  ]) {
    await made(admin.put(path, {}))
  }
  await made(admin.delete('/users/gone'))
  await made(
    admin.put('/vocabulary/stage_tilt', {
      keys: [{ key: 'TiltX', unit: 'deg', preferred: true, not_under: ['Gun'] }],
    }),
  )
  await made(admin.delete('/vocabulary/magnification'))
  await made(ada.put('/users/ada/prefs/scope/2.1', Buffer.from([0, 255, 1])))
  await made(admin.post('/users/ada/identities', { issuer: 'https://login.example.org', subject: 'u-1' }))
  const key = await made(ada.post('/users/ada/keys', { scopes: ['read'] }))

  const image = await store(ticket, 'pixels', { name: 'run 1/grain.tif' })
  await made(ada.put(image.metadata_url, { notes: 'gold '.repeat(3300) }))
  await made(ada.put(image.metadata_url, { AcceleratingVoltage: '15 kV' }))
  await made(ada.put(`${image.url}/sharing`, { groups: ['class'], public_from: '2020-01-01T00:00:00Z' }))
  const link = await made(ada.post(`${image.url}/links`))
  const shared = await store(admin, '')
  await made(admin.put(`${shared.url}/sharing`, { users: ['ada'] }))
  const once = { headers: { 'idempotency-key': 'frame-1' } }
  const keyed = await made(sem.post('/data?owner=ada', undefined, once))
  await made(sem.put(keyed.url, 'pixels'))
  const pending = await made(ada.post('/data'))
  await made(ada.put(pending.metadata_url, { notes: 'lead '.repeat(3300) }))
  const purged = await store(ada, 'a mistake')
  await made(ada.delete(purged.url))
  await made(ada.delete(`/trash/${purged.id}`))
  return { ada, sem, ticket, key, link, image, shared, keyed, once, pending }
}

/**
 * A proxy before a facility. `before` sees each request first. It cuts the connection by returning true, and
 * answers by itself by returning `{ json }`.
 */
export async function proxy(facility: { url: string }, before: (line: string) => unknown) {
  const server = createServer(async (incoming, outgoing) => {
    const { method, url: path, headers } = incoming
    const verdict = await before(`${method} ${path}`)
    if (verdict === true) return incoming.socket.destroy()
    if (verdict?.json) return outgoing.end(JSON.stringify(verdict.json))
    const onward = request(facility.url, { method, path, headers }, (answer) => {
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers))
    })
    incoming.pipe(onward.on('error', () => outgoing.destroy()))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
}
