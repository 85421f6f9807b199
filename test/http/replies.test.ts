import { describe, expect, it } from 'vitest'
import { precondition } from '../../src/http/conditions.ts'
import { prefers } from '../../src/http/negotiate.ts'
import { operation } from '../../src/http/operation.ts'
import { created, noContent } from '../../src/http/reply.ts'
import { Problem } from '../../src/problem.ts'
import { useTree } from './in-node.ts'
import { gate } from './toy.ts'

const handled = (handle) => operation({ summary: 'A toy', allow: gate('allow'), handle })
const throwing = (thrown) => ({ GET: handled(() => Promise.reject(thrown)) })
const replacing = (version) =>
  handled(({ request }) => {
    precondition(request)(version)
    return noContent()
  })

const CACHING = { 'cache-control': 'public, max-age=60', vary: 'Accept' }

const { call, logs } = useTree({
  exports: {
    note: { GET: handled(() => ({ json: 'Ø', etag: 'v2.up', headers: CACHING })), PUT: replacing('v2') },
    blank: { PUT: replacing(undefined), POST: handled(() => created({ url: 'http://localhost/note' })) },
    moved: { GET: handled(() => Response.redirect('http://localhost/note', 303)) },
    table: { GET: handled(({ request }) => ({ json: prefers(request, 'text/csv') })) },
    busy: throwing(
      new Problem(429, 'busy', 'Wait.', { headers: { 'Retry-After': '3' }, members: { ahead: 2 } }),
    ),
    error: throwing(new Error('private outside', { cause: new Error('private inside') })),
    string: throwing('private text'),
  },
})

describe('a reply', () => {
  it('is JSON with its length in bytes, also for HEAD', async () => {
    expect((await call('GET /note')).text).toBe('"Ø"\n')
    expect(Object.fromEntries((await call('HEAD /note')).headers)).toMatchObject({
      'content-type': 'application/json',
      'content-length': '5',
      etag: '"v2.up"',
      ...CACHING,
    })
  })

  it.each([
    ['POST /blank', 201],
    ['GET /moved', 303],
  ])('to %s is %i with a Location', async (line, status) => {
    const reply = await call(line)
    expect([reply.status, reply.headers.get('location')]).toEqual([status, 'http://localhost/note'])
  })

  it.each(['/table', '/moved', '/nowhere', '/no%0Awhere', '/error', '/string'])(
    'from %s is private, inert in a browser, and logged',
    async (path) => {
      const { headers, status } = await call(`GET ${path}`)
      expect(headers.get('cache-control')).toContain('private')
      expect(headers.get('content-security-policy')).toContain('sandbox')
      expect(headers.get('x-content-type-options')).toBe('nosniff')
      expect(logs.filter(({ log }) => log === 'access')).toMatchObject([
        { id: headers.get('request-id'), status },
      ])
    },
  )
})

describe('a failure', () => {
  it('is problem+json with the headers and members of its Problem', async () => {
    const { status, headers, json } = await call('GET /busy')
    expect([status, headers.get('retry-after')]).toEqual([429, '3'])
    expect(headers.get('content-type')).toBe('application/problem+json')
    expect(json).toEqual({ title: 'Too Many Requests', status: 429, code: 'busy', detail: 'Wait.', ahead: 2 })
    expect(logs.map(({ log }) => log)).toEqual(['access'])
  })

  it.each([
    ['/error', /private outside\n +at .*Caused by: Error: private inside/s],
    ['/string', /private text/],
  ])('that is unforeseen at %s is a 500, and only the log says why', async (path, stack) => {
    const { json, text, headers } = await call(`GET ${path}`)
    const id = headers.get('request-id')
    expect(json).toMatchObject({ status: 500, code: 'internal_error', detail: expect.stringContaining(id) })
    expect(text).not.toContain('private')
    expect(logs[0]).toMatchObject({ log: 'error', id, stack: expect.stringMatching(stack) })
  })
})

describe('conditions', () => {
  it.each([
    ['GET /note', { 'if-none-match': '"v2.up"' }, 304],
    ['HEAD /note', { 'if-none-match': '"v1", W/"v2.up"' }, 304],
    ['GET /note', { 'if-none-match': '*' }, 304],
    ['GET /note', { 'if-none-match': '"v2.down"' }, 200],
    ['GET /note', { 'if-none-match': '"v2.up"', refuse: 'allow' }, 403],
    ['GET /note', { 'if-match': '"v2.up"' }, 200],
    ['GET /note', { 'if-match': '"v1"', 'if-none-match': '"v2.up"' }, 412],
    ['PUT /note', {}, 204],
    ['PUT /note', { 'if-match': '"v1", "v2"' }, 204],
    ['PUT /note', { 'if-match': 'v2' }, 204],
    ['PUT /note', { 'if-match': '"v2.down"' }, 204],
    ['PUT /note', { 'if-match': '*' }, 204],
    ['PUT /note', { 'if-match': '"v1"' }, 412],
    ['PUT /note', { 'if-match': '' }, 412],
    ['PUT /note', { 'if-none-match': '*' }, 412],
    ['PUT /note', { 'if-none-match': '"v2"' }, 412],
    ['PUT /note', { 'if-none-match': '"v1"' }, 204],
    ['PUT /blank', { 'if-none-match': '*' }, 204],
    ['PUT /blank', { 'if-match': '*' }, 412],
  ])('answer %s with %j by %i', async (line, headers, status) => {
    expect((await call(line, headers)).status).toBe(status)
  })

  it('leave in a 304 the headers that a cache goes by', async () => {
    const { headers, text } = await call('GET /note', { 'if-none-match': '"v2.up"' })
    expect(Object.fromEntries(headers)).toMatchObject({ etag: '"v2.up"', ...CACHING })
    expect([text, headers.get('content-length')]).toEqual(['', null])
  })
})

it.each([
  ['text/csv', true],
  ['Text/CSV; charset=utf-8', true],
  ['text/csv, */*', true],
  ['application/json;q=0.5, text/csv', true],
  ['application/json, text/csv, */*', false],
  ['text/csv;q=0.5, application/json', false],
  ['text/csv;q=0.1, */*', false],
  ['text/csv;q=0.1, application/*', false],
  ['text/csv;q=0', false],
  ['*/*', false],
  [';;,', false],
  ['', false],
])('Accept: %s prefers CSV to JSON: %s', async (accept, expected) => {
  expect((await call('GET /table', { accept })).json).toBe(expected)
})
