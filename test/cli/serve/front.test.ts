import { once } from 'node:events'
import { Agent } from 'node:http'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { type Front, startFront } from '../../../cli/serve/front/front.ts'
import { type Runtime, startRuntime } from '../../../cli/serve/runtime.ts'
import { MIB } from '../../support/bytes.ts'
import { Client } from '../../support/client.ts'
import { scratchFolder } from '../../support/deployment.ts'

// A Worker that shows what reached it, on the real runtime, whose quirks are what the front is for.
const MIRROR = `export default {
  async fetch(request) {
    const { pathname } = new URL(request.url)
    if (pathname === '/refuse') return new Response('refused', { status: 413 })
    if (pathname === '/break') {
      const pull = async (stream) => {
        stream.enqueue(new Uint8Array(1024))
        await scheduler.wait(1)
        stream.error(new Error('broken'))
      }
      return new Response(new ReadableStream({ pull }))
    }
    console.log(pathname + ' began')
    const size = await request.arrayBuffer().then((bytes) => bytes.byteLength, () => 'cut')
    console.log(pathname + ' ' + size)
    return Response.json({ url: request.url, headers: Object.fromEntries(request.headers), size })
  },
}`

const agent = new Agent({ keepAlive: true })
const logs = []
let runtime: Runtime
let front: Front
let proxied: Front
let client: Client

beforeAll(async () => {
  const modules = [{ type: 'ESModule', path: 'mirror.js', contents: MIRROR }]
  const build = { options: { compatibilityDate: '2026-12-01' }, modules }
  runtime = await startRuntime(build, {}, scratchFolder(), (line) => logs.push(line))
  front = await startFront(runtime, { host: '127.0.0.1', port: 0, trustProxy: false })
  proxied = await startFront(runtime, { host: '127.0.0.1', port: 0, trustProxy: true })
  client = new Client({ url: front.url, agent })
})

afterAll(async () => {
  agent.destroy()
  await Promise.all([front.close(), proxied.close()])
  await runtime.miniflare.dispose()
})

const dial = () => connect(Number(new URL(front.url).port), '127.0.0.1')

describe('the public port', () => {
  const claims = {
    host: 'lab.example.org',
    'cf-connecting-ip': '192.0.2.1',
    'mf-original-url': 'http://other.example.org/',
    'x-forwarded-for': '192.0.2.2, 192.0.2.3',
    'x-forwarded-proto': 'https',
  }

  it('keeps the host and the raw path, and believes no claim about the client', async () => {
    const { json } = await client.from('127.0.0.7').get('/a%2Fb//%zz?q=%20', { headers: claims })
    expect(json.url).toBe('http://lab.example.org/a%2Fb//%zz?q=%20')
    expect(json.headers['cf-connecting-ip']).toBe('127.0.0.7')
    expect(json.headers).not.toHaveProperty('mf-original-url')
  })

  it.each(['a>=1', 'a<1', 'a="b"', 'a=b|c', 'a[0]={^}`\\', 'a~b;c,@d=e:f/g?'])(
    'passes on the query %s, sent as it was typed',
    async (query) => {
      const { json } = await client.get(`/data?q=${query}`)
      expect(new URL(json.url).searchParams.get('q')).toBe(query)
    },
  )

  it('says how to send a character outside ASCII', async () => {
    const { json } = await client.get(`/data?q=${Buffer.from('a=1µm').toString('latin1')}`)
    expect(json).toMatchObject({ status: 400, detail: expect.stringContaining('Percent-encode') })
  })

  it('takes the address and the scheme from a trusted proxy', async () => {
    const { json } = await new Client({ url: proxied.url, agent }).get('/', { headers: claims })
    expect(json.url).toBe('https://lab.example.org/')
    expect(json.headers['cf-connecting-ip']).toBe('192.0.2.3')
  })

  it.each(['/cdn-cgi/local/scheduled', '/cdn-cgi/local/platform-proxy', '/cdn-cgi/local/explorer'])(
    'hands %s to the Worker like any other path',
    async (path) => expect((await client.get(path)).json.url).toBe(front.url + path),
  )

  it.each(['lab.example.org/users', 'ada@lab.example.org', 'lab:99999'])(
    'refuses the host %s',
    async (host) => {
      expect((await client.get('/', { headers: { host } })).json).toMatchObject({
        status: 400,
        code: 'bad_target',
      })
    },
  )

  it('does not compress', async () => {
    const reply = await client.get('/', { headers: { 'accept-encoding': 'gzip' } })
    expect(reply.headers.get('content-encoding')).toBeNull()
    expect(reply.json.size).toBe(0)
  })

  it('answers Expect: 100-continue', async () => {
    const socket = dial()
    socket.write('PUT / HTTP/1.1\r\nHost: lab\r\nContent-Length: 1\r\nExpect: 100-continue\r\n\r\n')
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 100 /)
    socket.destroy()
  })

  it('never lets a cut chunked upload look finished', async () => {
    const socket = dial()
    socket.write('PUT /upload HTTP/1.1\r\nHost: lab\r\nTransfer-Encoding: chunked\r\n\r\n4\r\nhalf\r\n')
    await expect.poll(() => logs).toContain('/upload began')
    socket.destroy()
    await expect.poll(() => logs).toContain('/upload cut')
  })

  it('cuts the client when the response breaks', async () => {
    await expect(client.get('/break')).rejects.toThrow('aborted')
  })

  it.each([1024, 32 * 1024, 200 * 1024, 16 * MIB])(
    'refuses %i bytes intact, then serves on',
    async (size) => {
      const body = Buffer.alloc(size)
      for (let round = 0; round < 10; round++) {
        expect(await client.put('/refuse', body)).toMatchObject({ status: 413, text: 'refused' })
        expect((await client.put('/', 'next')).json.size).toBe(4)
      }
    },
  )

  it('refuses intact a client that sends everything before it reads', async () => {
    const socket = dial()
    socket.write(
      `PUT /refuse HTTP/1.1\r\nHost: lab\r\nConnection: close\r\nContent-Length: ${32 * MIB}\r\n\r\n`,
    )
    await new Promise((resolve) => socket.write(Buffer.alloc(32 * MIB), resolve))
    expect(await text(socket)).toMatch(/^HTTP\/1.1 413 .*refused$/s)
  })
})
