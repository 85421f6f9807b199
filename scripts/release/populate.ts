// Fills the synthetic facility that freeze.ts saves for a release.

import type { Reading } from './releases.ts'

/** The variables of the frozen facility. They are public, so never use them for a real one. */
export const VARS = {
  MATISSE_SECRET: 'not a secret: it seals only this synthetic state',
  MATISSE_ADMIN_PASSWORD: 'not a secret password',
  PUBLIC_URL: 'https://matisse.example.org',
}

const PASSWORD = VARS.MATISSE_ADMIN_PASSWORD
const TUS = { 'tus-resumable': '1.0.0' }
const PART_BYTES = 8 * 1024 * 1024

type Headers = Record<string, string>
type Made = Record<'id' | 'token' | 'ticket' | 'url' | 'user_code', string>

/** Fills every table through the API at `origin`. Then reads the data back, and returns the answers. */
export async function populate(origin: string): Promise<Reading[]> {
  function send(method: string, target: string, headers: Headers, body?: unknown): Promise<Response> {
    const isJson = body?.constructor === Object
    return fetch(origin + target.replace(VARS.PUBLIC_URL, ''), {
      method,
      redirect: 'manual',
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...headers },
      body: isJson ? JSON.stringify(body) : (body as string | undefined),
    })
  }
  async function succeed(...request: Parameters<typeof send>): Promise<Response> {
    const response = await send(...request)
    if (response.status < 400) return response
    throw new Error(`${request[0]} ${request[1]} answered ${response.status}: ${await response.text()}`)
  }
  const call = async (...request: Parameters<typeof send>): Promise<Made> =>
    JSON.parse((await (await succeed(...request)).text()) || '{}')
  const bearer = (token: string): Headers => ({ authorization: `Bearer ${token}` })
  const basic = (user: string, password = PASSWORD): Headers => ({
    authorization: `Basic ${btoa(`${user}:${password}`)}`,
  })

  const { token: session } = await call('POST', '/sessions', basic('admin'))
  const admin = bearer(session)
  const empty = { format: 1, backup: '0'.repeat(64), last_item_seq: 0, last_change_seq: 0, last_audit_seq: 0 }
  await call('POST', '/admin/restore', admin, empty)
  await call('POST', '/admin/restore/finish', admin)
  await call('GET', '/admin/backup', admin)

  await call('PUT', '/users/ada', admin, { name: 'Ada "Å" \u{1f52c}', password: PASSWORD, quota_bytes: 1e9 })
  await call('PUT', '/services/sem', admin, {
    application: 'scope/2.1',
    host: 'sem.example.org',
    port: 7000,
    description: "It's on\ntwo lines.",
  })
  for (const path of [
    '/users/gone',
    '/groups/lab',
    '/groups/lab/members/ada',
    '/services/sem/grants/groups/lab',
  ]) {
    await call('PUT', path, admin, {})
  }
  await call('DELETE', '/users/gone', admin)
  await call('PUT', '/vocabulary/stage_tilt', admin, { keys: [{ key: 'TiltX', unit: 'deg' }] })
  await call('POST', '/users/ada/identities', admin, { issuer: 'https://login.example.org', subject: 'u-1' })
  const ada = bearer((await call('POST', '/sessions', basic('ada'))).token)
  await send('POST', '/sessions', basic('nobody', 'a wrong password'))
  await call('PUT', '/users/ada/prefs/scope/2.1', ada, { theme: 'dark' })
  const { token: key } = await call('POST', '/users/ada/keys', ada, { scopes: ['read'] })
  const { token: serviceKey } = await call('POST', '/services/sem/keys', admin, { name: 'instrument' })
  const { ticket } = await call('POST', '/services/sem/tickets', ada)

  async function store(as: Headers, name: string, ...documents: unknown[]): Promise<string> {
    const item = `/data/${(await call('POST', `/data?name=${name}`, as)).id}`
    await call('PUT', item, as, `the bytes of ${name}`)
    for (const document of documents) await call('PUT', `${item}/metadata`, as, document)
    return item
  }
  const image = await store(
    bearer(ticket),
    'grain.tif',
    { notes: 'gold '.repeat(3300) },
    { TiltX: 5, HV: '15 kV' },
  )
  const spectrum = await store(admin, 'foil.msa', '[Beam]\nHV = 3 kV\nDate = 2026-03-01\n')
  await call('PUT', `${image}/sharing`, ada, { public_from: '2020-01-01T00:00:00Z' })
  await call('PUT', `${spectrum}/sharing`, admin, { groups: ['lab'] })
  const link = await call('POST', `${spectrum}/links`, admin)
  await call('DELETE', await store(ada, 'trashed.txt', '<a b="1"/>'), ada)
  const purged = await store(ada, 'purged.txt')
  await call('DELETE', purged, ada)
  await call('DELETE', purged.replace('data', 'trash'), ada)

  const begun = await succeed('POST', '/uploads', { ...ada, ...TUS, 'upload-length': String(2 * PART_BYTES) })
  const chunk = { ...ada, ...TUS, 'upload-offset': '0', 'content-type': 'application/offset+octet-stream' }
  await call('PATCH', begun.headers.get('location') ?? '', chunk, 'x'.repeat(PART_BYTES + 10))

  const { user_code } = await call(
    'POST',
    '/oauth/device_authorization',
    {},
    new URLSearchParams({ client_id: 'matisse-cli' }),
  )
  const sameSite = { 'sec-fetch-site': 'same-origin' }
  const signedIn = await succeed(
    'POST',
    '/console/sign-in',
    sameSite,
    new URLSearchParams({ user: 'ada', password: PASSWORD }),
  )
  const browser = {
    ...sameSite,
    cookie: signedIn.headers
      .getSetCookie()
      .map((line) => line.split(';')[0])
      .join('; '),
  }
  await send('GET', '/console/device?user_code=BBBB-BBBB', browser)
  const page = await (await succeed('GET', `/console/device?user_code=${user_code}`, browser)).text()
  const _token = /name="_token" value="([^"]+)"/.exec(page)?.[1] ?? ''
  await succeed('POST', '/console/device/deny', browser, new URLSearchParams({ _token, user_code }))

  const ofItems = [image, spectrum].flatMap((item) =>
    ['', '/info', '/metadata', '/metadata/revisions', '/metadata/revisions/1', '/sharing', '/links'].map(
      (part) => item + part,
    ),
  )
  const wanted: [token: string, paths: string[]][] = [
    [
      session,
      [...ofItems, '/users', '/groups', '/groups/lab/members', '/services/sem', '/services/sem/grants'],
    ],
    [
      session,
      [
        '/users/ada/identities',
        '/users/ada/usage',
        '/vocabulary/stage_tilt',
        '/trash',
        '/changes',
        '/audit?limit=1000',
      ],
    ],
    [key, ['/users/me', '/data', '/data?q=stage_tilt=5deg', '/data?q=hv%3C10kV', spectrum]],
    [ticket, ['/users/ada/prefs/scope/2.1']],
    [serviceKey, [`${image}/info`]],
    ['', [image, link.url.replace(VARS.PUBLIC_URL, ''), '/.well-known/jwks.json']],
  ]
  const readings: Reading[] = []
  for (const [token, paths] of wanted) {
    for (const path of paths) {
      const response = await succeed('GET', path, token ? bearer(token) : {})
      const isJson = response.headers.get('content-type')?.includes('json')
      readings.push({ token, path, body: await (isJson ? response.json() : response.text()) })
    }
  }
  return readings
}
