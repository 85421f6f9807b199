import { randomBytes } from 'node:crypto'
import { beforeAll, describe, expect, it } from 'vitest'
import { sha256 } from '../../support/bytes.ts'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { FRAMINGS, ticketFor } from '../items/fixtures.ts'

const LIMIT = 256 * 1024
const facility = useFacility()
const as = {}
let ada: Client
let lastApplication = 0

beforeAll(async () => {
  ada = await facility.user('ada')
  const sem = await facility.service('sem', { application: 'scope/2.1' })
  await facility.service('tem')
  Object.assign(as, {
    admin: facility.admin,
    stranger: await facility.user('bo'),
    ticket: await ticketFor(facility, ada, sem),
    "service's key": sem,
    nobody: facility.anonymous,
  })
})

const unset = () => `/users/me/prefs/app-${++lastApplication}`
const typed = (type) => ({ headers: { 'content-type': type } })

async function holding(body, options?) {
  const url = unset()
  expect((await ada.put(url, body, options)).status).toBe(201)
  return url
}

describe('preferences', () => {
  it.each([
    [0, 'text/plain'],
    [300, 'application/xml; charset=ISO-8859-1'],
    [LIMIT, 'application/octet-stream'],
  ])('of %i bytes come back exactly, as %s', async (size, type) => {
    const bytes = randomBytes(size)
    const reply = await ada.get(await holding(bytes, typed(type)))
    expect([sha256(reply.bytes), reply.headers.get('content-type')]).toEqual([sha256(bytes), type])
  })

  it.each(FRAMINGS)('over the limit $framing are refused, and the old ones stay', async ({ framed }) => {
    const url = await holding('old')
    expect((await ada.put(url, framed(Buffer.alloc(LIMIT + 1)))).status).toBe(413)
    expect((await ada.get(url)).text).toBe('old')
  })

  it('have no fallback between versions', async () => {
    const [plain, versioned] = [await holding('plain'), unset()]
    await ada.put(`${versioned}/2.1`, 'versioned')
    for (const url of [`${plain}/2.1`, versioned, `${versioned}/2`]) {
      expect((await ada.get(url)).status).toBe(404)
    }
    expect((await ada.get(`${versioned}/2.1/`)).text).toBe('versioned')
  })

  it('are replaced and deleted only at the version that a condition names', async () => {
    const url = await holding('first')
    const etag = (await ada.get(url)).headers.get('etag')
    const stale = { headers: { 'if-match': etag } }
    expect((await ada.get(url, { headers: { 'if-none-match': etag } })).status).toBe(304)
    const second = await ada.put(url, 'second', stale)
    expect(second.status).toBe(200)
    expect((await ada.put(url, 'third', stale)).status).toBe(412)
    expect((await ada.delete(url, stale)).status).toBe(412)
    expect((await ada.delete(url, { headers: { 'if-match': second.headers.get('etag') } })).status).toBe(204)
    expect((await ada.get(url)).status).toBe(404)
    expect((await ada.put(url, 'fourth', stale)).status).toBe(412)
  })

  it('are created by only one of several writers with If-None-Match', async () => {
    const [url, headers] = [unset(), { 'if-none-match': '*' }]
    const replies = await Promise.all([...'abc'].map((text) => ada.put(url, text, { headers })))
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 412, 412])
  })

  it('are listed by name in pages, apart from those for services', async () => {
    const bo = as.stranger
    for (const path of ['prefs/b', 'prefs/a/1.0', 'prefs/a', 'service-prefs/sem']) {
      await bo.put(`/users/me/${path}`, path)
    }
    const first = (await bo.get('/users/me/prefs?limit=2')).json
    const second = (await bo.get(first.next)).json
    expect([...first.items, ...second.items].map((entry) => entry.application)).toEqual(['a', 'a/1.0', 'b'])
    expect(second.next).toBeNull()
    expect((await bo.get(first.items[1].url)).text).toBe('prefs/a/1.0')
    expect((await bo.get('/users/bo/service-prefs')).json.items).toMatchObject([{ service: 'sem', size: 17 }])
  })

  it.each([
    ['ada/prefs/a/b/c', 422],
    ['ada/prefs/a%20b', 422],
    ['ada/service-prefs/unknown', 404],
    ['unknown/prefs/scope', 404],
  ])('cannot be stored at %s', async (path, status) => {
    expect((await as.admin.put(`/users/${path}`, 'x')).status).toBe(status)
  })

  it('take one trip to read and two to write, with a session or a ticket', async () => {
    const url = '/users/me/prefs/scope/9'
    for (const client of [ada, as.ticket]) {
      for (const write of [await client.put(url, {}), await client.patch(url, { a: 1 })]) {
        expect(write.status).toBeLessThan(300)
        expect(write.trips).toBeLessThanOrEqual(2)
      }
      expect(await client.get(url)).toMatchObject({ status: 200, trips: 1, rowsWritten: 0 })
    }
  })
})

describe('a patch', () => {
  it.each([
    ['{"a":{"b":1,"c":2}}', '{"a":{"b":null,"d":[null]}}', '{"a":{"c":2,"d":[null]}}'],
    [
      '{"id":9007199254740993,"gain":1.50}',
      '{"big":1e400}',
      '{"id":9007199254740993,"gain":1.50,"big":1e400}',
    ],
    ['{"a":1}', '{"a":{"b":{"c":null}}}', '{"a":{"b":{}}}'],
    ['{"a":1}', '{"__proto__":{"b":2}}', '{"a":1,"__proto__":{"b":2}}'],
    ['\ufeff{"a":"µ"}', '{}', '{"a":"µ"}'],
    ['{"a":1}', '[1]', '[1]'],
  ])('turns %s with %s into %s', async (before, patch, after) => {
    const url = await holding(before)
    expect((await ada.patch(url, patch)).status).toBe(200)
    expect((await ada.get(url)).text).toBe(after)
  })

  it.each([
    ['application/vnd.scope+json', 'application/vnd.scope+json'],
    ['application/json; charset=latin1', 'application/json'],
    ['application/x-www-form-urlencoded', 'application/json'],
  ])('leaves what was stored as %s as %s', async (before, after) => {
    const url = await holding('{}', typed(before))
    await ada.patch(url, { a: 'µ' })
    expect((await ada.get(url)).headers.get('content-type')).toBe(after)
  })

  it.each([
    ['broken JSON', '{}', '{"a":', 400],
    ['an empty body', '{}', '', 400],
    ['stored text', 'a=1', '{}', 409],
    ['a result over the limit', `{"a":"${'x'.repeat(LIMIT - 8)}"}`, '{"b":1}', 413],
    ['endless nesting', '{}', `${'{"a":'.repeat(40_000)}1${'}'.repeat(40_000)}`, 422],
  ])('changes nothing for %s', async (_case, before, patch, status) => {
    const url = await holding(before)
    expect((await ada.patch(url, patch)).status).toBe(status)
    expect((await ada.get(url)).text).toBe(before)
  })

  it('is refused as a JSON Patch, whose list of operations would replace the document', async () => {
    const url = await holding('{"a":1}')
    const reply = await ada.patch(url, [{ op: 'remove', path: '/a' }], typed('application/json-patch+json'))
    expect([reply.status, reply.headers.get('accept-patch')]).toEqual([415, 'application/merge-patch+json'])
    expect((await ada.get(url)).text).toBe('{"a":1}')
  })

  it('loses nothing to others at the same moment', async () => {
    const url = await holding({})
    await Promise.all([...'abcde'].map((name) => ada.patch(url, { [name]: 1 })))
    expect((await ada.get(url)).json).toEqual({ a: 1, b: 1, c: 1, d: 1, e: 1 })
  })
})

describe("a user's preferences", () => {
  // The statuses are for GET, PUT, PATCH and DELETE.
  it.each([
    ['admin', 'prefs/scope', [200, 200, 200, 204]],
    ['ticket', 'prefs/scope', [200, 200, 200, 403]],
    ['ticket', 'prefs/scope/3.0', [200, 200, 200, 403]],
    ['ticket', 'service-prefs/sem', [200, 200, 200, 403]],
    ['ticket', 'prefs/scope2', [403, 403, 403, 403]],
    ['ticket', 'service-prefs/tem', [403, 403, 403, 403]],
    ['stranger', 'prefs/scope', [403, 403, 403, 403]],
    ["service's key", 'service-prefs/sem', [403, 403, 403, 403]],
    ['nobody', 'prefs/scope', [401, 401, 401, 401]],
  ])('answer the %s at %s with %j', async (who, path, expected) => {
    const url = `/users/ada/${path}`
    await ada.put(url, {})
    const client = as[who]
    const replies = [
      await client.get(url),
      await client.put(url, {}),
      await client.patch(url, {}),
      await client.delete(url),
    ]
    expect(replies.map(({ status }) => status)).toEqual(expected)
  })

  it.each(['/users/bo/prefs/scope', '/users/ada/prefs'])('are closed to a ticket at %s', async (url) => {
    expect((await as.ticket.get(url)).status).toBe(403)
  })
})
