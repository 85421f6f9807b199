// Sets up the user, instrument and item that the request benchmarks work with.

import { sha256Of } from '../../src/bytes.ts'
import type { Call } from '../harness/client.ts'
import type { Site } from '../harness/site.ts'
import { FILE, type Operation, uploadForm } from './operation.ts'

const SERVICE = '/services/sem-1'
const PREFERENCES = '/users/ada/prefs/scope/2.1'
const SETTINGS = { theme: 'dark', presets: Array.from({ length: 20 }, (_, n) => ({ kilovolts: n, spot: 3 })) }

type Credential = { authorization: string }

/** A user with a grant for an instrument, and the credentials of both. */
export interface Scene {
  readonly password: Credential
  readonly session: Credential
  readonly serviceKey: Credential
  readonly ticket: Credential
  /** The path of an item that the user owns. */
  readonly item: string
}

const bearer = (token: string): Credential => ({ authorization: `Bearer ${token}` })

export async function setScene(site: Site): Promise<Scene> {
  const post = async (call: Call) => JSON.parse((await site.send({ ...call, method: 'POST' })).body)
  const put = (path: string, json: unknown): Promise<unknown> => site.send({ method: 'PUT', path, json })
  const session = await site.user('ada')
  await put(SERVICE, { application: 'scope/2.1', host: 'sem-1.example.org', port: 9000 })
  await put(`${SERVICE}/grants/users/ada`, { role: 'user' })
  await put(PREFERENCES, SETTINGS)
  const serviceKey = bearer((await post({ path: `${SERVICE}/keys`, json: { name: 'bench' } })).token)
  const ticket = bearer((await post({ path: `${SERVICE}/tickets`, headers: session })).ticket)
  const { id } = await post({ path: '/data', ...uploadForm(0, ticket) })
  const password = { authorization: `Basic ${btoa(`ada:${site.facility.password}`)}` }
  return { password, session, serviceKey, ticket, item: `/data/${id}` }
}

/** The requests that have a target, each with the credential that an instrument or its user would send. */
export const mainOperations = ({ session, serviceKey, ticket }: Scene) =>
  ({
    'GET /': { path: '/', expect: '"name":"Matisse"' },
    introspection: {
      method: 'POST',
      path: '/oauth/introspect',
      headers: { ...serviceKey, 'content-type': 'application/x-www-form-urlencoded' },
      body: ticket.authorization.replace('Bearer ', 'token='),
      expect: '"active":true',
    },
    'access check': { path: `${SERVICE}/access/ada`, headers: serviceKey, expect: '"allowed":true' },
    'preference read': { path: PREFERENCES, headers: ticket, expect: JSON.stringify(SETTINGS) },
    ticket: { method: 'POST', path: `${SERVICE}/tickets`, headers: session, expect: '"ticket":"eyJ' },
    'one-step upload': { method: 'POST', path: '/data', ...uploadForm(1, ticket), expect: sha256Of(FILE) },
  }) satisfies Record<string, Operation>
