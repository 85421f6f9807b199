import { describe, expect, it } from 'vitest'
import { Client } from '../support/client.ts'
import { useFacility } from '../support/facility.ts'

const PUBLIC_URL = 'https://lab.example.org'
const host = 'lab.example.org'

describe.each([
  ['reached directly', false, { host }],
  ['behind a trusted proxy', true, { host, 'x-forwarded-proto': 'http', 'x-forwarded-for': '192.0.2.7' }],
])('plain HTTP to an https facility that is %s', (_how, trustProxy, headers) => {
  const facility = useFacility({ vars: { PUBLIC_URL }, trustProxy })
  const admin = () => facility.basic('admin', facility.adminPassword)

  it.each(['/', '/console/sign-in?next=%2Fconsole%2F', '//other.example.org/'])(
    'sends a visitor of %s on to https',
    async (path) => {
      // The OpenAPI document describes only the https address, so this client does not hold the answer to it.
      const reply = await new Client({ url: facility.url, agent: facility.agent }).get(path, { headers })
      expect([reply.status, reply.headers.get('location')]).toEqual([308, PUBLIC_URL + path])
    },
  )

  it.each([
    ['a password', () => admin().post('/sessions', undefined, { headers })],
    ['a token', () => facility.admin.get('/users/me', { headers })],
    ['the form to sign in', () => facility.anonymous.post('/console/sign-in', 'user=admin', { headers })],
    ['an XML-RPC call', () => facility.anonymous.post('/RPC2', '<methodCall/>', { headers })],
  ])('refuses %s without looking at it', async (_what, send) => {
    const { json, storageCalls } = await send()
    expect([json.status, json.code, storageCalls]).toEqual([403, 'https_required', 0])
    expect(json.detail).toContain(PUBLIC_URL)
  })

  it('answers a health check', async () => {
    expect((await facility.anonymous.get('/health', { headers })).status).toBe(200)
  })

  it.each([
    ['on loopback', { host: 'localhost:8787' }, true],
    ['from a proxy that has ended TLS', { host, 'x-forwarded-proto': 'https' }, true],
    [
      'from a proxy that does not say, if it is trusted',
      { host, 'x-forwarded-for': '192.0.2.7' },
      trustProxy,
    ],
  ])('takes a password %s', async (_from, others, isTaken) => {
    expect((await admin().get('/users/me', { headers: others })).status).toBe(isTaken ? 200 : 403)
  })
})

describe('a facility without an https address', () => {
  const facility = useFacility({ vars: { PUBLIC_URL: 'http://lab.example.org' } })

  it('serves plain HTTP', async () => {
    expect((await facility.admin.get('/users/me', { headers: { host } })).status).toBe(200)
  })
})
