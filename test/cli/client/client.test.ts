import { once } from 'node:events'
import { createServer } from 'node:http'
import { Readable } from 'node:stream'
import { describe, expect, it, onTestFinished } from 'vitest'
import { Api, path } from '../../../cli/client/api.ts'
import { ApiError, ConnectionError } from '../../../cli/client/errors.ts'
import { retrying } from '../../../cli/client/retrying.ts'
import { mergePatch } from '../../../cli/merge-patch.ts'
import { printableJson } from '../../../cli/output/text.ts'
import { bytes, duration, endTime } from '../../../cli/values.ts'
import { formatBytes } from '../../../src/shared/sizes.ts'

/** A server that misbehaves as the real one cannot be made to. */
async function apiOf(handler) {
  const server = createServer((request, response) =>
    request.url === '/'
      ? response.end('{"name":"Matisse","links":{"sessions":""}}')
      : handler(request, response),
  ).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return new Api(`http://127.0.0.1:${server.address().port}`, 'token')
}

describe('the API client', () => {
  it('follows pages, empty ones too, at its own origin whatever they name', async () => {
    const pages = [[1, 2], [], [3, 4], [5]]
    const api = await apiOf((request, response) => {
      const page = Number(/page=(\d)/.exec(request.url)?.[1] ?? 0)
      const next = pages[page + 1] ? `https://public.invalid/list?page=${page + 1}` : null
      response.end(JSON.stringify({ items: pages[page], next }))
    })
    expect(await Array.fromAsync(api.list('/list'))).toEqual([1, 2, 3, 4, 5])
    expect(await Array.fromAsync(api.list('/list', {}, 3))).toEqual([1, 2, 3])
  })

  it.each([
    ['is silent', () => {}],
    ['cuts its answer short', (_request, response) => response.write('{', () => response.destroy())],
  ])('reports a lost connection when the server %s', async (_case, handler) => {
    await expect((await apiOf(handler)).json('GET', '/data', { idleMs: 200 })).rejects.toThrow(
      ConnectionError,
    )
  })

  it("does not take a body that cannot be read for the connection's fault", async () => {
    const fault = new Error('unreadable')
    async function* body() {
      yield 'start'
      throw fault
    }
    await expect((await apiOf(() => {})).request('PUT', '/data', { body: body() })).rejects.toBe(fault)
  })

  it.each([
    ['busy', 'text', 2],
    ['storage_unavailable', 'text', 1],
    ['busy', Readable.from(['stream']), 1],
  ])(
    'sends a write again only if the facility was busy and it can: %s, case %#',
    async (code, body, attempts) => {
      let seen = 0
      const api = await apiOf((_request, response) =>
        response.writeHead(seen++ ? 200 : 503).end(JSON.stringify({ code })),
      )
      const { status } = await api.request('PUT', '/data', { body }).catch((error) => error)
      expect([seen, status]).toEqual([attempts, attempts > 1 ? 200 : 503])
    },
  )

  it('follows no redirect, but says where it leads', async () => {
    const api = await apiOf((_request, response) =>
      response.writeHead(308, { location: '/new' }).end('<html>'),
    )
    await expect(api.get('/old')).rejects.toThrow('The server answered with status 308. It points to /new.')
  })

  it('keeps each value within one segment of a path', () => {
    expect(path`/users/${'a/b?c'}/keys`).toBe('/users/a%2Fb%3Fc/keys')
    for (const id of ['', '.', '..']) expect(() => path`/keys/${id}`).toThrow('not an id')
  })
})

describe('retrying', () => {
  it.each([
    [503, { 'retry-after': '120' }, [120_000]],
    [429, { 'retry-after': 'soon' }, [expect.closeTo(375, -2.5)]],
    [409, {}, []],
  ])('after %i with %j waits for %j', async (status, headers, expected) => {
    const [delays, stop] = [[], new AbortController()]
    const onRetry = (_error, delayMs) => delays.push(delayMs) && stop.abort()
    const failing = () => Promise.reject(new ApiError(status, headers, ''))

    await expect(retrying(failing, { onRetry, signal: stop.signal })).rejects.toThrow()
    expect(delays).toEqual(expected)
  })
})

describe('values on the command line', () => {
  it.each([
    ['2GiB', bytes, 2 ** 31],
    ['0', bytes, 0],
    ['90', duration, 90],
    ['2w', duration, 1_209_600],
  ])('reads %s', (text, read, value) => expect(read(text)).toBe(value))

  it.each([
    ['2030-02-30', endTime],
    ['06/08/2030', endTime],
    ['1,5GB', bytes],
    ['', duration],
  ])('refuses "%s"', (text, read) => expect(() => read(text)).toThrow(/^Give/))

  it('makes a number only of what reads back the same, and gives no key a special meaning', () => {
    const patch = mergePatch(['a=1.10', 'b=9007199254740993', 'c=-2.5', 'd=', '__proto__.e=x=y'])
    expect(JSON.stringify(patch)).toBe(
      '{"a":"1.10","b":"9007199254740993","c":-2.5,"d":"","__proto__":{"e":"x=y"}}',
    )
    expect(() => mergePatch(['a=1', 'a.b=2'])).toThrow('twice')
  })
})

it('output rounds sizes, and escapes in JSON what could drive a terminal', () => {
  expect([0, 999, 999_999, 1_234_567].map(formatBytes)).toEqual(['0 B', '999 B', '1 MB', '1.23 MB'])
  expect(printableJson('\u009b\u202e\n')).toBe('"\\u009b\\u202e\\n"')
})
