import { Agent } from 'node:http'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { beforeAll, describe, expect, it } from 'vitest'
import { build } from '../../cli/serve/build.ts'
import { startFront } from '../../cli/serve/front/front.ts'
import { startRuntime } from '../../cli/serve/runtime.ts'
import { Client } from '../support/client.ts'
import { scratchFolder } from '../support/deployment.ts'

let client: Client

beforeAll(async () => {
  const toy = await build(join(import.meta.dirname, 'toy-worker.ts'))
  const runtime = await startRuntime(toy, {}, scratchFolder(), () => {})
  const front = await startFront(runtime, { host: '127.0.0.1', port: 0, trustProxy: false })
  client = new Client({ url: front.url, agent: new Agent() })
  return async () => {
    await front.close()
    await runtime.miniflare.dispose()
  }
})

describe('the order of reading and guarding', () => {
  it.each([
    ['/order', '{"name": "a"}', '', 200, 'load access allow'],
    ['/order', '{', '', 400, 'load access allow'],
    ['/order', '{', 'allow', 403, 'load access allow'],
    ['/order?copies=many', '{"name": "a"}', '', 422, 'access allow'],
    ['/order?copies=many', '{"name": "a"}', 'access', 403, 'access'],
    ['/redeem', 'token=abc', '', 200, 'load-abc access allow'],
    ['/redeem', 'token=abc', 'access', 403, 'load-abc access'],
    ['/redeem', 'token=%', '', 400, 'access allow'],
    ['/redeem', 'token=%', 'allow', 403, 'access allow'],
  ])('for %s with %s, refused by "%s", is %i after: %s', async (path, body, refuse, status, steps) => {
    const reply = await client.post(path, body, { headers: { refuse } })
    expect([reply.status, reply.headers.get('steps')]).toEqual([status, steps])
  })

  it('hands the handler what the rule established and what was loaded', async () => {
    expect((await client.post('/order?copies=3', { name: 'a' })).headers.get('given')).toBe('allow 3')
  })
})

describe('JSON', () => {
  it.each([
    ['labelled as a form', '{"name": "Ø"}', { 'content-type': 'application/x-www-form-urlencoded' }],
    ['after a byte order mark', '\ufeff{"name": "Ø"}\r\n', {}],
    [
      'in chunks that split a character',
      Readable.from([...Buffer.from('{"name": "Ø"}')].map((byte) => Buffer.of(byte))),
      {},
    ],
  ])('is read %s', async (_, body, headers) => {
    expect((await client.post('/order', body, { headers })).json).toEqual({ name: 'Ø' })
  })

  it.each([
    ['cut short', '{"name": "hunter2', 400, 'bad_json'],
    ['with a bare word', '{"name": hunter2}', 400, 'bad_json'],
    ['in Latin-1', Buffer.from('{"name": "hunter2Ø"}', 'latin1'), 400, 'bad_encoding'],
    ['nested very deeply', `${'['.repeat(30_000)}"hunter2"${']'.repeat(30_000)}`, 422, 'invalid'],
    ['over the limit', { name: 'hunter2'.repeat(10_000) }, 413, 'too_large'],
  ])('is refused %s, without being quoted', async (_, body, status, code) => {
    const reply = await client.post('/order', body)
    expect(reply.json).toMatchObject({ status, code })
    expect(reply.text).not.toContain('hunter2')
  })

  it.each([
    ['', [['/name', /required/]]],
    ['null', [['', /expected object/]]],
    ['{"name": "a", "parts": [{"count": 1}, {"count": "2"}]}', [['/parts/1/count', /expected number/]]],
    ['{"name": "a", "parts": [{"count": 1, "a/b~c": 1}]}', [['/parts/0/a~1b~0c', /not a known/]]],
    ['{"name": "a", "__proto__": {}}', [['/__proto__', /not a known/]]],
    [
      '{"name": 1, "constructor": 1}',
      [
        ['/name', /expected string/],
        ['/constructor', /not a known/],
      ],
    ],
  ])('has a pointer to each fault of %j', async (body, faults) => {
    const errors = faults.map(([pointer, detail]) => ({ pointer, detail: expect.stringMatching(detail) }))
    expect((await client.post('/order', body)).json).toMatchObject({ status: 422, code: 'invalid', errors })
  })
})

it.each([
  ['token=a+%C3%98%2B', { token: 'a Ø+' }],
  ['token=%D8', { status: 400, code: 'bad_escape' }],
  ['token=a&token=b', { status: 422, errors: [{ pointer: '/token' }] }],
])('the form %s gives %j', async (body, expected) => {
  expect((await client.post('/redeem', body)).json).toMatchObject(expected)
})

describe.each([
  ['with a length', (content) => content],
  ['in chunks', (content) => Readable.from([content])],
])('bytes %s', (_, framed) => {
  it.each([0, 1, 8])('arrive exactly when there are %i', async (size) => {
    const content = Buffer.alloc(size, 0xff)
    expect(await client.put('/note', framed(content))).toMatchObject({ status: 200, bytes: content })
  })

  it.each([
    [9, {}, { status: 413, limit: 8 }],
    [8, { 'content-encoding': 'gzip' }, { status: 415, code: 'unsupported_encoding' }],
    [8, { 'content-range': 'bytes 0-7/16' }, { status: 400, code: 'partial_body' }],
    [8, { 'content-digest': `sha-256=:${'A'.repeat(43)}=:` }, { status: 400, code: 'digest_mismatch' }],
  ])('are refused when there are %i with %j', async (size, headers, problem) => {
    expect((await client.put('/note', framed(Buffer.alloc(size)), { headers })).json).toMatchObject(problem)
  })
})
