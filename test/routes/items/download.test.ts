import { parse } from 'content-disposition'
import { beforeAll, describe, expect, it } from 'vitest'
import { sha256 } from '../../support/bytes.ts'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { digest, reserve, store } from './fixtures.ts'

const facility = useFacility()
const TEXT = '0123456789'
const ETAG = `"${sha256(TEXT)}"`
let ada: Client
let item: Record<string, string>

beforeAll(async () => {
  ada = await facility.user('ada')
  item = await store(ada, TEXT, {
    name: 'scan.txt',
    headers: { 'content-type': 'text/plain; charset=latin1' },
  })
})

describe('a download', () => {
  it.each([
    ['GET', TEXT],
    ['HEAD', ''],
  ])('describes the bytes to %s', async (method, text) => {
    const reply = await ada.request(method, item.url, { headers: { 'accept-encoding': 'gzip' } })
    expect([reply.status, reply.text]).toEqual([200, text])
    expect(Object.fromEntries(reply.headers)).toMatchObject({
      'content-type': 'text/plain; charset=latin1',
      'content-length': '10',
      'accept-ranges': 'bytes',
      'repr-digest': digest(TEXT),
      etag: ETAG,
    })
  })

  it.each([
    [{ range: 'bytes=2-4' }, 206, '234', 'bytes 2-4/10'],
    [{ range: 'bytes=7-' }, 206, '789', 'bytes 7-9/10'],
    [{ range: 'bytes=-2' }, 206, '89', 'bytes 8-9/10'],
    [{ range: 'bytes=-99' }, 206, TEXT, 'bytes 0-9/10'],
    [{ range: 'bytes=9-99999999999999999999' }, 206, '9', 'bytes 9-9/10'],
    [{ range: 'bytes=0-0', 'if-range': ETAG }, 206, '0', 'bytes 0-0/10'],
    [{ range: 'bytes=0-0', 'if-range': '"other"' }, 200, TEXT, null],
    [{ range: 'bytes=0-0', 'if-range': `W/${ETAG}` }, 200, TEXT, null],
    [{ range: 'bytes=0-1,4-5' }, 200, TEXT, null],
    [{ range: 'bytes=5-2' }, 200, TEXT, null],
    [{ range: 'lines=1-2' }, 200, TEXT, null],
    [{ 'if-none-match': `"other", ${ETAG}`, range: 'bytes=0-0' }, 304, '', null],
    [{ 'if-none-match': '"other"', 'if-match': ETAG }, 200, TEXT, null],
    [{ 'if-match': '"other"' }, 412, expect.stringContaining('precondition_failed'), null],
    [{ range: 'bytes=10-' }, 416, expect.stringContaining('range_not_satisfiable'), 'bytes */10'],
    [{ range: 'bytes=-0' }, 416, expect.stringContaining('range_not_satisfiable'), 'bytes */10'],
  ])('answers %j with %i', async (headers, status, text, range) => {
    const reply = await ada.get(item.url, { headers })
    expect([reply.status, reply.text, reply.headers.get('content-range')]).toEqual([status, text, range])
  })

  it.each([
    ['bytes=-5', 200],
    ['bytes=0-', 416],
  ])('answers %s of an empty file with %i', async (range, status) => {
    const empty = await store(ada, '')
    expect((await ada.get(empty.url, { headers: { range } })).status).toBe(status)
  })

  it.each([
    ['a, b; c.tif', 'a, b; c.tif'],
    ['the "good" one.tif', 'the "good" one.tif'],
    ['cafe\u0301.tif', 'cafe.tif'],
    ['Ørsted µ.tif', '_rsted _.tif'],
    ['🔬.tif', '_.tif'],
    ["50%25 it's (1)*.tif", "50%25 it's (1)*.tif"],
    ['a／b.tif', 'a_b.tif'],
  ])('names the file %s, without its folder', async (name, fallback) => {
    const named = await store(ada, 'x', { name: `run/${name}` })
    expect(named.name).toBe(`run/${name}`)
    const header = (await ada.get(named.url)).headers.get('content-disposition')
    expect(header).toMatch(/^[ -~]+$/)
    expect(parse(header)).toMatchObject({ type: 'attachment', parameters: { filename: name } })
    expect(parse(header.replace(/; filename\*=[^;]*/, '')).parameters.filename).toBe(fallback)
  })

  it.each(['text/html', 'image/svg+xml'])('lets no stored %s run', async (type) => {
    const page = '<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'
    const { url, metadata_url } = await reserve(ada)
    for (const target of [url, metadata_url, '/users/ada/prefs/scope']) {
      await ada.put(target, page, { headers: { 'content-type': type } })
      const { text, headers } = await ada.get(target)
      expect(text).toBe(page)
      expect(headers.get('content-security-policy')).toMatch(/default-src 'none'.*sandbox$/)
      expect(headers.get('x-content-type-options')).toBe('nosniff')
    }
  })

  it.each(['url', 'info_url'])('reads the %s within two trips and writes nothing', async (link) => {
    const { status, trips, rowsWritten } = await ada.get(item[link])
    expect([status, rowsWritten]).toEqual([200, 0])
    expect(trips).toBeLessThanOrEqual(2)
  })
})

describe('the record', () => {
  it('takes a new name and type, which the download then has', async () => {
    const before = await store(ada, 'x', { headers: { 'content-type': 'application/x-www-form-urlencoded' } })
    expect(before.content_type).toBe('application/octet-stream')
    const changes = { name: 'b.tif', content_type: 'image/tiff' }
    expect((await ada.patch(before.info_url, changes)).json).toEqual({ ...before, ...changes })
    const { headers } = await ada.get(before.url)
    expect(headers.get('content-type')).toBe('image/tiff')
    expect(headers.get('content-disposition')).toContain('b.tif')
  })

  it('keeps a type that was set before the bytes', async () => {
    const { url, info_url } = await reserve(ada)
    await ada.patch(info_url, { content_type: 'image/tiff' })
    expect((await ada.put(url, 'x')).json.content_type).toBe('image/tiff')
  })

  it.each([
    { size: 1 },
    { owner: 'admin' },
    { name: null },
    { name: '../x' },
    { content_type: 'a/b\r\nc: d' },
  ])('refuses the patch %j', async (patch) => {
    expect((await ada.patch(item.info_url, patch)).status).toBe(422)
    expect((await ada.get(item.info_url)).json).toEqual(item)
  })

  it('lets one of several writers with the same If-Match through', async () => {
    const { info_url } = await store(ada, 'x')
    const etag = (await ada.get(info_url)).headers.get('etag')
    const unchanged = () => ada.get(info_url, { headers: { 'if-none-match': etag } })
    expect((await unchanged()).status).toBe(304)
    const headers = { 'if-match': etag }
    const replies = await Promise.all([...'abc'].map((name) => ada.patch(info_url, { name }, { headers })))
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 412, 412])
    expect((await unchanged()).json).toEqual(replies.find(({ status }) => status === 200).json)
  })
})

describe('the list', () => {
  it('pages through complete items, newest first, undisturbed by a new one', async () => {
    const bo = await facility.user('bo')
    for (const name of 'abcd') await store(bo, name, { name })
    await reserve(bo, { name: 'pending' })
    const first = await bo.get('/data?limit=2')
    expect(first.headers.get('link')).toBe(`<${first.json.next}>; rel="next"`)
    await store(bo, 'e', { name: 'e' })
    const second = await bo.get(first.json.next)
    expect([...first.json.items, ...second.json.items].map(({ name }) => name)).toEqual([...'dcba'])
    expect(second.json.next).toBeNull()
  })

  it.each(['limit=0', 'limit=1001', 'limit=many', 'cursor=%3F'])('refuses %s', async (query) => {
    expect((await ada.get(`/data?${query}`)).status).toBe(422)
  })
})
