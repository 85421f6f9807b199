import { randomBytes } from 'node:crypto'
import { beforeAll, describe, expect, it } from 'vitest'
import { MIB, sha256 } from '../../support/bytes.ts'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { digest, FRAMINGS, openUpload, orphans, reserve, store, upload } from './fixtures.ts'

const LIMIT = 11 * MIB
const facility = useFacility({ vars: { MAX_PUT_BYTES: String(LIMIT) } })
const noise = randomBytes(LIMIT + 1)
const patiently = { timeout: 10_000 }
let ada: Client

beforeAll(async () => {
  ada = await facility.user('ada')
})

async function expectNothingStored(item) {
  expect((await ada.get(item.info_url)).json).toMatchObject({ state: 'pending', size: null, sha256: null })
  await expect.poll(() => orphans(facility), patiently).toEqual([])
}

describe('reserving', () => {
  it('gives a pending record and its location', async () => {
    const { status, json, headers } = await ada.post('/data?name=run%201/scan.tif')
    expect(status).toBe(201)
    expect(json).toMatchObject({ name: 'run 1/scan.tif', state: 'pending', owner: 'ada', service: null })
    expect(headers.get('location')).toBe(`${facility.url}/data/${json.id}`)
    expect((await ada.get(json.url)).json).toMatchObject({ status: 409, code: 'item_pending' })
  })

  it.each(['', '../x', '/etc/x', 'a//b', 'C:\\x', 'a\nb', 'x'.repeat(1025)])(
    'refuses the bad name number %#',
    async (name) => {
      const { json } = await ada.post(`/data?${new URLSearchParams({ name })}`)
      expect(json).toMatchObject({
        status: 422,
        errors: expect.arrayContaining([expect.objectContaining({ pointer: '/name' })]),
      })
    },
  )

  it.each(FRAMINGS)('refuses a body $framing, which it would not keep', async ({ framed }) => {
    const { json } = await ada.post('/data', framed(Buffer.from('counts')))
    expect(json).toMatchObject({ status: 400, code: 'unexpected_body' })
  })
})

describe.each(FRAMINGS)('a PUT $framing', ({ framing, framed }) => {
  it.each([0, 1, MIB, 5 * MIB, LIMIT])('stores %i bytes and gives them back', async (size) => {
    const bytes = noise.subarray(0, size)
    const item = await store(ada, framed(bytes))
    expect(item).toMatchObject({ state: 'complete', size, sha256: sha256(bytes), expires_at: null })
    const download = await ada.get(item.url)
    expect(download.headers.get('content-length')).toBe(String(size))
    expect(sha256(download.bytes)).toBe(sha256(bytes))
  })

  it('answers 200 to the same bytes again and 409 to others', async () => {
    const item = await upload(ada, 'first')
    const again = await ada.put(item.url, framed(Buffer.from('first')))
    expect([again.status, again.json]).toEqual([200, item])
    const other = await ada.put(item.url, framed(Buffer.from('other')))
    expect(other.json).toMatchObject({ status: 409, code: 'item_complete' })
    expect((await ada.get(item.url)).text).toBe('first')
  })

  it.each([
    ['Content-Digest', 'sha-256'],
    ['Repr-Digest', 'sha-512'],
  ])('accepts a matching %s in %s', async (header, algorithm) => {
    const bytes = noise.subarray(0, 100)
    const item = await store(ada, framed(bytes), { headers: { [header]: digest(bytes, algorithm) } })
    expect(item.sha256).toBe(sha256(bytes))
  })

  it.each([
    ['Content-Digest', 0],
    ['Repr-Digest', 100],
    ['Content-Digest', 5 * MIB],
  ])('stores nothing when %s does not match %i bytes', async (header, size) => {
    const item = await reserve(ada)
    const headers = { [header]: digest('something else') }
    const reply = await ada.put(item.url, framed(noise.subarray(0, size)), { headers })
    expect(reply.json).toMatchObject({ status: 400, code: 'digest_mismatch' })
    await expectNothingStored(item)
  })

  it('refuses one byte over the limit, and names the limit', async () => {
    const item = await reserve(ada)
    const { json } = await ada.put(item.url, framed(noise))
    expect(json.status).toBe(413)
    expect(json.detail.replaceAll(',', '')).toContain(String(LIMIT))
    await expectNothingStored(item)
  })

  it.each([1000, MIB, 6 * MIB])('stays pending when cut after %i bytes, and takes a retry', async (sent) => {
    const bytes = noise.subarray(0, sent + 1000)
    const item = await reserve(ada)
    const headers = framing === 'with a length' ? { 'content-length': String(bytes.length) } : {}
    const { body, reply } = await openUpload(facility, ada, item.url, bytes.subarray(0, sent), headers)
    body.destroy(new Error('The cable is out.'))
    await expect(reply).rejects.toThrow('cable')
    // Until the Worker has given up, the item would be pending in any case.
    const logged = () => facility.logs.find((line) => line.includes(item.id))
    await expect.poll(logged, patiently).toContain('"status":400')
    await expectNothingStored(item)
    const retry = await ada.put(item.url, bytes)
    expect([retry.status, retry.json.sha256]).toEqual([201, sha256(bytes)])
  })
})

describe('a PUT that would be misread', () => {
  it.each([
    [{ 'content-digest': `sha-256=${sha256('x')}` }, 400, 'bad_digest'],
    [{ 'content-digest': 'crc32c=:AAAAAA==:' }, 400, 'bad_digest'],
    [{ 'repr-digest': 'sha-256=:not base64:' }, 400, 'bad_digest'],
    [{ 'content-range': 'bytes 1-1/2' }, 400, 'partial_body'],
    [{ 'content-type': 'tiff' }, 400, 'bad_content_type'],
    [{ 'content-encoding': 'gzip' }, 415, 'unsupported_encoding'],
    [{ 'content-type': 'multipart/form-data; boundary=x' }, 415, 'unsupported_type'],
    [{ 'if-match': '"other"' }, 412, 'precondition_failed'],
  ])('is refused for %j', async (headers, status, code) => {
    const item = await reserve(ada)
    expect((await ada.put(item.url, 'x', { headers })).json).toMatchObject({ status, code })
    await expectNothingStored(item)
  })
})

describe('two PUTs at once', () => {
  it.each([
    ['the same bytes', 'quick', {}, 200],
    ['other bytes', 'slow', {}, 409],
    ['If-None-Match', 'quick', { 'if-none-match': '*' }, 412],
  ])('keep the first to finish, when the other has %s', async (_case, text, headers, status) => {
    const item = await reserve(ada)
    const slow = await openUpload(facility, ada, item.url, text, headers)
    expect((await ada.put(item.url, 'quick')).status).toBe(201)
    slow.body.end()
    expect((await slow.reply).status).toBe(status)
    expect((await ada.get(item.url)).text).toBe('quick')
    await expect.poll(() => orphans(facility), patiently).toEqual([])
  })

  it('have one winner among many', async () => {
    const item = await reserve(ada)
    const replies = await Promise.all([...'abcdef'].map((text) => ada.put(item.url, text)))
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409, 409])
    const winner = replies.find(({ status }) => status === 201)
    expect(sha256((await ada.get(item.url)).bytes)).toBe(winner.json.sha256)
  })
})
