import { beforeAll, describe, expect, it } from 'vitest'
import { MIB, sha256 } from '../../support/bytes.ts'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { digest, FRAMINGS, orphans, reserve, store } from './fixtures.ts'

const facility = useFacility()
let ada: Client

beforeAll(async () => {
  ada = await facility.user('ada')
})

const ofSize = (size, note = '') => Buffer.from(`note=${note}`.padEnd(size, 'x'))

describe('metadata', () => {
  it.each([
    ['Latin-1 with CRLF', Buffer.from('pixel=0.2 \xb5m\r\n', 'latin1'), 'text/plain'],
    ['UTF-16', Buffer.from('\ufeffvoltage=15 kV\r\n', 'utf16le'), 'text/plain; charset=utf-16'],
    ['JSON', Buffer.from('{ "serial": 9007199254740993,\t"gain": 1.50 }\n'), 'application/json'],
    ['16 KiB', ofSize(16 * 1024), 'text/plain'],
    ['just over 16 KiB', ofSize(16 * 1024 + 1), 'text/plain'],
    ['1 MiB', ofSize(MIB), 'text/plain'],
  ])('in %s comes back exactly, stored before or after the bytes', async (_kind, bytes, type) => {
    const [early, late] = [await reserve(ada), await store(ada, 'x')]
    for (const item of [early, late]) {
      const put = await ada.put(item.metadata_url, bytes, { headers: { 'content-type': type } })
      expect([put.status, put.json.revision]).toEqual([201, 1])
      await ada.put(item.url, 'x')
      const reply = await ada.get(item.metadata_url)
      expect([sha256(reply.bytes), reply.headers.get('content-type')]).toEqual([sha256(bytes), type])
    }
  })

  it('is 404 until it is stored', async () => {
    expect((await ada.get((await store(ada, 'x')).metadata_url)).status).toBe(404)
  })

  it('gets a new revision only from a new document', async () => {
    const { metadata_url } = await reserve(ada)
    const answers = []
    for (const text of ['a=1', 'a=1', 'a=2', 'a=1']) {
      const { status, json } = await ada.put(metadata_url, text)
      answers.push(`${status} ${json.revision}`)
    }
    expect(answers).toEqual(['201 1', '200 1', '200 2', '200 3'])
  })

  it.each(FRAMINGS)('over 1 MiB $framing is refused, and the old one stays', async ({ framed }) => {
    const { metadata_url } = await reserve(ada)
    await ada.put(metadata_url, 'a=1')
    expect((await ada.put(metadata_url, framed(ofSize(MIB + 1)))).status).toBe(413)
    expect((await ada.get(metadata_url)).text).toBe('a=1')
  })

  it.each([
    [{ 'if-match': '"7"' }, 412],
    [{ 'if-none-match': '*' }, 412],
    [{ 'content-digest': digest('a=3') }, 400],
  ])('is not replaced under %j', async (headers, status) => {
    const { metadata_url } = await reserve(ada)
    await ada.put(metadata_url, 'a=1')
    expect((await ada.put(metadata_url, 'a=2', { headers })).status).toBe(status)
    expect((await ada.get(metadata_url)).text).toBe('a=1')
  })

  it('is confirmed as fresh without a call to R2', async () => {
    const { metadata_url } = await reserve(ada)
    const etag = (await ada.put(metadata_url, ofSize(20_000))).headers.get('etag')
    const reply = await ada.get(metadata_url, { headers: { 'if-none-match': etag } })
    expect(reply).toMatchObject({ status: 304, storageCalls: reply.trips, rowsWritten: 0 })
  })
})

describe.each([10, 20_000])('racing writers of %i bytes of metadata', (size) => {
  const documents = [...'abcd'].map((note) => ofSize(size, note))

  it('each get a revision, and the last one is current', async () => {
    const { metadata_url } = await reserve(ada)
    const replies = await Promise.all(documents.map((bytes) => ada.put(metadata_url, bytes)))
    const revisions = replies.map(({ json }) => json.revision)
    expect(revisions.toSorted()).toEqual([1, 2, 3, 4])
    expect((await ada.get(metadata_url)).text).toBe(String(documents[revisions.indexOf(4)]))
    await expect.poll(() => orphans(facility), { timeout: 10_000 }).toEqual([])
  })

  it('have one winner when they send the same If-Match', async () => {
    const { metadata_url } = await reserve(ada)
    const headers = { 'if-match': (await ada.put(metadata_url, 'a=1')).headers.get('etag') }
    const replies = await Promise.all(documents.map((bytes) => ada.put(metadata_url, bytes, { headers })))
    const statuses = replies.map(({ status }) => status)
    expect(statuses.toSorted()).toEqual([200, 412, 412, 412])
    expect((await ada.get(metadata_url)).text).toBe(String(documents[statuses.indexOf(200)]))
  })
})
