// The requests that the `mix` and `costs` benchmarks send, and how often each comes up in the mix.

import { randomUUID } from 'node:crypto'
import { sha256Of } from '../../src/bytes.ts'
import type { Answer } from '../harness/client.ts'
import { documentOf } from '../search/documents.ts'
import { FILE, type Operation, uploadForm } from './operation.ts'
import { mainOperations, type Scene } from './scene.ts'

/** Makes one request, as the admin unless the operation has its own credential. */
export type Step = (name: string, operation: Operation) => Promise<Answer>

/** Requests that belong together. Any number of errands can be under way at once. */
export interface Errand {
  /** How often it comes up in the mix. */
  readonly weight: number
  readonly run: (step: Step) => Promise<unknown>
}

const HASH = sha256Of(FILE)
const LIST = '"items":['
const NO_BODY = ''

const single = (weight: number, name: string, operation: Operation): Errand => ({
  weight,
  run: (step) => step(name, operation),
})

const pathOf = ({ headers }: Answer): string => new URL(headers.location ?? '').pathname

export const searches = (): Errand[] =>
  ['project=P7', 'beam_voltage>=10kV', 'beam_voltage>=10kV detector=BSE sample.name~silicon'].map((q) =>
    single(8, 'search page', { path: `/data?${new URLSearchParams({ q })}`, expect: `${LIST}{` }),
  )

/** Every errand except the searches. */
export function errands(scene: Scene): Errand[] {
  const main = mainOperations(scene)
  const { item, session: headers, serviceKey } = scene
  const heartbeat = { method: 'POST', path: '/services/sem-1/heartbeat', json: { ttl: 60 } }
  return [
    single(2, 'GET /', main['GET /']),
    single(60, 'introspection', main.introspection),
    single(20, 'access check', main['access check']),
    single(20, 'preference read', main['preference read']),
    single(10, 'ticket', main.ticket),
    single(10, 'directory read', { path: '/services?application=scope', headers, expect: '"sem-1"' }),
    single(5, 'heartbeat', { ...heartbeat, headers: serviceKey, expect: '"up"' }),
    single(10, 'item record', { path: `${item}/info`, headers, expect: HASH }),
    single(10, 'download', { path: item, headers, expect: FILE }),
    single(5, 'metadata read', { path: `${item}/metadata`, headers, expect: JSON.stringify(documentOf(0)) }),
    { weight: 10, run: (step) => step('one-step upload', newUpload(scene)) },
    { weight: 2, run: (step) => lifeOfAnItem(step, scene) },
    { weight: 2, run: (step) => resumableUpload(step, scene) },
    { weight: 2, run: (step) => visitToAnInstrument(step, scene) },
    { weight: 1, run: administration },
    { weight: 0.5, run: (step) => signIn(step, scene) },
    ...Object.entries(otherReads(item)).map(([path, expect]) => single(0.5, 'other reads', { path, expect })),
  ]
}

let uploads = 0

/** Each has another document, by default of 30 fields. */
export function newUpload({ ticket }: Scene, describe = documentOf): Operation {
  uploads++
  return { method: 'POST', path: '/data', ...uploadForm(uploads, ticket, describe(uploads)), expect: HASH }
}

const otherReads = (item: string): Record<string, string> => ({
  '/health': '"ok"',
  '/.well-known/jwks.json': 'Ed25519',
  '/users': '"ada"',
  '/users/ada/usage': 'bytes',
  '/users/ada/tickets': LIST,
  '/services/sem-1/grants': '"role":"user"',
  '/list_services': '"sem-1"',
  '/audit': LIST,
  '/changes': LIST,
  '/trash': LIST,
  '/fields': 'detector',
  '/facets?keys=detector': '"BSE"',
  '/data.csv?q=@name=scan-0.dat': 'scan-0.dat',
  '/vocabulary': 'beam_voltage',
  '/admin/census': 'bytes',
  '/export?q=@name=scan-0.dat': FILE,
  '/console/': '</html>',
  [`${item}/metadata/fields`]: 'detector',
  [`${item}/metadata/revisions`]: LIST,
})

async function lifeOfAnItem(step: Step, { session: headers }: Scene): Promise<void> {
  const path = pathOf(
    await step('reservation', { method: 'POST', path: '/data', headers, expect: 'pending' }),
  )
  const put = { method: 'PUT', headers }
  await step('PUT of the bytes', { ...put, path, body: FILE, expect: HASH })
  await step('metadata write', {
    ...put,
    path: `${path}/metadata`,
    json: documentOf(2),
    expect: '"fields":30',
  })
  await step('sharing', { ...put, path: `${path}/sharing`, json: { users: ['admin'] }, expect: '"admin"' })
  await step('deletion', { method: 'DELETE', path, headers, expect: NO_BODY })
  const trashed = path.replace('data', 'trash')
  await step('purge', { method: 'DELETE', path: trashed, headers, expect: NO_BODY })
}

async function resumableUpload(step: Step, { ticket }: Scene): Promise<void> {
  const tus = { ...ticket, 'tus-resumable': '1.0.0' }
  const creation = {
    method: 'POST',
    path: '/uploads',
    headers: { ...tus, 'upload-length': `${FILE.length}` },
  }
  const path = pathOf(await step('tus creation', { ...creation, expect: NO_BODY }))
  const headers = { ...tus, 'upload-offset': '0', 'content-type': 'application/offset+octet-stream' }
  const done = await step('tus chunk, the last', {
    method: 'PATCH',
    path,
    headers,
    body: FILE,
    expect: NO_BODY,
  })
  const item = new URL(String(done.headers['matisse-item'])).pathname
  await step('item record', { path: `${item}/info`, headers: ticket, expect: HASH })
}

async function visitToAnInstrument(step: Step, scene: Scene): Promise<void> {
  const { introspection, ticket } = mainOperations(scene)
  const body = `token=${JSON.parse((await step('ticket', ticket)).body).ticket}`
  const path = `/users/ada/prefs/scope/${randomUUID().slice(0, 8)}`
  await step('preference write', { method: 'PUT', path, headers: scene.ticket, json: {}, expect: '"size":2' })
  await step('preference deletion', { method: 'DELETE', path, headers: scene.session, expect: NO_BODY })
  await step('revocation', { ...introspection, path: '/oauth/revoke', body, expect: NO_BODY })
  await step('introspection', { ...introspection, body, expect: '"active":false' })
}

async function administration(step: Step): Promise<void> {
  // This id sorts last, so the users that other errands look for stay on the first page of a list.
  const id = `z-${randomUUID()}`
  for (const path of [`/users/${id}`, `/groups/${id}`, `/groups/${id}/members/${id}`]) {
    await step('new user, group or member', { method: 'PUT', path, json: {}, expect: id })
  }
  await step('grant', { method: 'PUT', path: `/services/sem-1/grants/groups/${id}`, expect: id })
}

async function signIn(step: Step, { password }: Scene): Promise<void> {
  const { body } = await step('sign-in', {
    method: 'POST',
    path: '/sessions',
    headers: password,
    expect: 'mts_',
  })
  const headers = { authorization: `Bearer ${JSON.parse(body).token}` }
  await step('sign-out', { method: 'DELETE', path: '/sessions/current', headers, expect: NO_BODY })
}
