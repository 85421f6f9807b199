import { PassThrough } from 'node:stream'
import { expect } from 'vitest'
import type { Client } from '../../support/client.ts'
import type { Facility } from '../../support/facility.ts'
import type { Reply } from '../../support/reply.ts'

export const ADDRESS = { application: 'scope/2.1', host: 'scope.example.org', port: 7000 }

let lastId = 0
export const newId = (kind: string) => `${kind}-n${++lastId}`

export async function ok(request: Promise<Reply>) {
  const reply = await request
  expect(reply.status, reply.text).toBeLessThan(300)
  return reply.bytes.length > 0 ? reply.json : undefined
}

/** A reply in a word or two, as in `204` or `409 last_admin`. */
export async function outcome(request: Reply | Promise<Reply>) {
  const reply = await request
  return reply.status < 400 ? String(reply.status) : `${reply.status} ${reply.json.code}`
}

export async function invalidField(request: Promise<Reply>) {
  const reply = await request
  expect(reply.status, reply.text).toBe(422)
  return reply.json.errors.map(({ pointer }) => pointer).join()
}

export const ifMatch = (reply: Reply) => ({ headers: { 'if-match': reply.headers.get('etag') } })

/** Every entry of a list, by following `next`. */
export async function everyPage(client: Client, url) {
  const { items, next } = await ok(client.get(url))
  return next ? [...items, ...(await everyPage(client, next))] : items
}

export const tokenForm = (token) => new URLSearchParams({ token })

export const introspect = (asker: Client, token) => ok(asker.post('/oauth/introspect', tokenForm(token)))

export const isActive = async (asker: Client, token) => (await introspect(asker, token)).active

export const ticketOf = (user: Client, service, options?) =>
  ok(user.post(`/services/${service.id}/tickets`, options))

/** Steps that the tests of one facility share. */
export function stepsAt(facility: Facility) {
  let clockOffset = 0
  const keyOf = async (user, fields = {}) => {
    const { token, url } = await ok(facility.admin.post(`/users/${user}/keys`, fields))
    return Object.assign(facility.bearer(token), { id: user, url })
  }
  return {
    keyOf,

    /** A new user who calls with a key, which takes no password hash to set up. */
    async member(fields = {}) {
      const { id } = await ok(facility.admin.put(`/users/${newId('member')}`, fields))
      return keyOf(id, { scopes: ['read', 'write', 'tickets', 'admin'] })
    },

    async group(...members) {
      const group = await ok(facility.admin.put(`/groups/${newId('group')}`))
      for (const { id } of members) await ok(facility.admin.put(`${group.members_url}/${id}`))
      return { id: group.id, url: group.url, isGroup: true }
    },

    grant: (service, { id, isGroup }, terms?) =>
      ok(facility.admin.put(`/services/${service.id}/grants/${isGroup ? 'groups' : 'users'}/${id}`, terms)),

    async signIn({ id, password }, options?) {
      const { token, ...session } = await ok(
        facility.basic(id, password).post('/sessions', undefined, options),
      )
      return Object.assign(facility.bearer(token), { session })
    },

    wait(ms: number) {
      clockOffset += ms
      return facility.advanceClock(ms)
    },

    /** A time by the Worker's clock, in whole seconds. */
    fromNow: (ms: number) =>
      new Date(Math.floor((Date.now() + clockOffset + ms) / 1000) * 1000).toISOString(),

    /** Sends a request whose caller is verified before `meanwhile` runs, and whose body ends after it. */
    async heldBack({ id, password }, [method, path, json], meanwhile) {
      const signIns = async () => (await everyPage(facility.admin, `/audit?action=sign_in&user=${id}`)).length
      const before = await signIns()
      const body = new PassThrough()
      const reply = facility.basic(id, password).request(method, path, { body })
      body.write(' ')
      await expect.poll(signIns).toBe(before + 1)
      await meanwhile()
      body.end(JSON.stringify(json))
      return reply
    },
  }
}
