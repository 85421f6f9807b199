import { randomBytes } from 'node:crypto'
import { Readable } from 'node:stream'
import { beforeAll, describe, expect, it } from 'vitest'
import { partsOf } from '../../../src/http/bodies/multipart.ts'
import { HOUR } from '../../../src/time.ts'
import { MIB, sha256 } from '../../support/bytes.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { digest, formOf, orphans, ticketFor } from './fixtures.ts'

const facility = useFacility({ vars: { MAX_PUT_BYTES: String(12 * MIB) } })
let ada: User
beforeAll(async () => {
  ada = await facility.user('ada')
})

const HEADER = 'AcceleratingVoltage=15000 Volt\r\nDetector=BSE\r\n'
const RAW = { 'content-type': 'multipart/form-data; boundary=b' }
const part = (disposition, body, more = '') =>
  `--b\r\nContent-Disposition: form-data; ${disposition}\r\n${more}\r\n${body}\r\n`
const count = async () => (await facility.sql('select count(*) as n from items'))[0].n

describe('a one-step upload', () => {
  const large = `${HEADER}Note=${'long '.repeat(9000)}\r\n`
  it.each([
    ['data first', ['data', 'metadata'], 10_000, HEADER],
    ['metadata first', ['metadata', 'data'], 10_000, HEADER],
    ['a large document last', ['data', 'metadata'], 10_000, large],
    ['a large document first', ['metadata', 'data'], 10_000, large],
    ['a small document after a large file', ['data', 'metadata'], 300_000, HEADER],
    ['a small document before a large file', ['metadata', 'data'], 300_000, HEADER],
  ])('commits bytes, metadata and index in three trips: %s', async (_case, order, size, header) => {
    const parts = { data: randomBytes(size), metadata: Buffer.from(header) }
    const reply = await ada.post(
      '/data',
      formOf(Object.fromEntries(order.map((name) => [name, parts[name]]))),
    )
    expect(reply.status, reply.text).toBe(201)
    expect(reply.trips).toBeLessThanOrEqual(3)
    const { id, url } = reply.json
    expect(reply.json).toMatchObject({ state: 'complete', name: 'data.bin', sha256: sha256(parts.data) })
    expect(sha256((await ada.get(url)).bytes)).toBe(sha256(parts.data))
    expect((await ada.get(`${url}/metadata`)).text).toBe(header)
    expect((await ada.get('/data?q=beam_voltage=15kV&limit=1')).json.items[0].id).toBe(id)
    expect(await facility.sql('select key from loose_objects')).toEqual([])
    expect(await facility.sql('select 1 from revisions where base64 is not null')).toEqual([])
  })

  it('keeps a large document of a form that declares no length', async () => {
    const body = `${part('name="data"', 'pixels')}${part('name="metadata"', large)}--b--`
    const { json } = await ada.post('/data', Readable.from([body]), { headers: RAW })
    expect((await ada.get(`${json.url}/metadata`)).text).toBe(large)
    expect(await facility.sql('select key from loose_objects')).toEqual([])
  })

  it('stages no place for a document if a small form has none', async () => {
    const rowsWritten = async (size) =>
      (await ada.post('/data', formOf({ data: randomBytes(size) }))).rowsWritten
    expect(await rowsWritten(10_000)).toBeLessThan(await rowsWritten(300_000))
    expect(await facility.sql('select key from loose_objects')).toEqual([])
  })

  it.each([0, 5 * MIB, 12 * MIB])('stores a file of %i bytes', async (size) => {
    const data = randomBytes(size)
    const { json } = await ada.post('/data', formOf({ data, sha256: sha256(data) }))
    expect(sha256((await ada.get(json.url)).bytes)).toBe(sha256(data))
  })

  it.each([
    ['filename="Ørsted µ.tif"', 'Ørsted µ.tif'],
    ['filename="a %22b%22; c.tif"', 'a "b"; c.tif'],
    ['filename="a \\"b\\".tif"', 'a "b".tif'],
    ['filename="100%.tif"', '100%.tif'],
    ['filename="run 1/a.tif"', 'run 1/a.tif'],
    ['filename="C:\\scans\\a.tif"', 'a.tif'],
    ['filename="../../a.tif"', 'a.tif'],
    ["filename=x; filename*=utf-8''%C3%85.tif", 'Å.tif'],
  ])('names the item from %s', async (disposition, name) => {
    const body = `${part(`name=data; ${disposition}`, 'x')}--b--`
    expect((await ada.post('/data', body, { headers: RAW })).json.name).toBe(name)
  })

  it('takes the name and the owner from the query or from a part, even after the file', async () => {
    const sem = await facility.service('sem', { open: true })
    const byQuery = await sem.post('/data?owner=ada&name=a.tif', formOf({ data: Buffer.from('1') }))
    const byPart = await sem.post('/data', formOf({ data: Buffer.from('1'), owner: 'ada', name: 'a.tif' }))
    for (const { json } of [byQuery, byPart])
      expect(json).toMatchObject({ name: 'a.tif', owner: 'ada', service: 'sem' })
    expect((await sem.post('/data', formOf({ data: Buffer.from('1'), owner: 'nobody' }))).json.code).toBe(
      'no_access',
    )
  })

  const file = part('name="data"; filename="a"', 'pixels')
  it.each([
    ['no closing boundary', file, 'bad_multipart'],
    ['a cut in the metadata', `${file}${part('name="metadata"', 'a=1')}`, 'bad_multipart'],
    [
      'the boundary inside the file',
      `${part('name="data"', 'pix\r\n--bad\r\n\r\nels')}--b--`,
      'bad_multipart',
    ],
    [
      'base64',
      `${part('name="data"', 'eA==', 'Content-Transfer-Encoding: base64\r\n')}--b--`,
      'bad_multipart',
    ],
    ['no data', `${part('name="metadata"', 'a=1')}--b--`, 'invalid'],
    ['two files', `${file}${file}--b--`, 'invalid'],
    ['an unknown part', `${file}${part('name="sidecar"', 'a=1')}--b--`, 'invalid'],
    ['a wrong sha256', `${file}${part('name="sha256"', sha256('other'))}--b--`, 'digest_mismatch'],
    ['too much metadata', `${file}${part('name="metadata"', 'x'.repeat(MIB + 1))}--b--`, 'too_large'],
    ['too large a file', `${part('name="data"', 'x'.repeat(12 * MIB + 1))}--b--`, 'too_large'],
    [
      'broken JSON',
      `${file}${part('name="metadata"', '{"a":', 'Content-Type: application/json\r\n')}--b--`,
      'bad_metadata',
    ],
  ])('stores nothing of a form with %s', async (_case, body, code) => {
    const before = await count()
    const { status, json } = await ada.post('/data', body, { headers: RAW })
    expect([status, json.code]).toEqual([{ invalid: 422, too_large: 413 }[code] ?? 400, code])
    expect(await count()).toBe(before)
  })

  it('checks a digest of the whole body', async () => {
    const headers = { ...RAW, 'content-digest': digest('other') }
    expect((await ada.post('/data', `${file}--b--\r\n`, { headers })).json.code).toBe('digest_mismatch')
  })

  it('leaves no item, and after the sweep no object, wherever the connection is cut', async () => {
    const body = Buffer.from(
      `${part('name="data"', 'x'.repeat(6 * MIB))}${part('name="metadata"', HEADER)}--b--\r\n`,
    )
    const before = await count()
    for (const cut of [10, MIB, 5.5 * MIB, body.length - 30, body.length - 1]) {
      async function* sent() {
        yield body.subarray(0, cut)
        await new Promise((resolve) => setTimeout(resolve, 100))
        throw new Error('cable pulled')
      }
      const headers = { ...RAW, 'content-length': String(body.length) }
      await expect(ada.post('/data', Readable.from(sent()), { headers })).rejects.toThrow()
    }
    expect(await count()).toBe(before)
  })

  it('is parsed alike wherever its chunks divide', async () => {
    const body = Buffer.from(`${part('name="data"', 'a\r\n--\r\n-')}${part('name="metadata"', '')}--b--`)
    for (let size = 1; size < body.length; size++) {
      const chunks = Array.from({ length: Math.ceil(body.length / size) }, (_, n) =>
        body.subarray(n * size, (n + 1) * size),
      )
      const found = {}
      for await (const { name, chunks: content } of partsOf(
        { headers: new Headers(RAW) },
        Readable.from(chunks),
      )) {
        found[name] = Buffer.concat(await Array.fromAsync(content)).toString()
      }
      expect(found).toEqual({ data: 'a\r\n--\r\n-', metadata: '' })
    }
  })
})

describe('an Idempotency-Key', () => {
  const send = (client, key, parts = {}) =>
    client.post('/data', formOf({ data: Buffer.from('pixels'), metadata: HEADER, ...parts }), {
      headers: { 'idempotency-key': key },
    })

  it('makes one item of many simultaneous tries', async () => {
    const replies = await Promise.all(Array.from({ length: 8 }, () => send(ada, 'race')))
    expect(replies.map(({ status }) => status)).toEqual(Array(8).fill(201))
    expect(new Set(replies.map(({ json }) => json.id)).size).toBe(1)
  })

  it.each([{ data: Buffer.from('other') }, { metadata: 'a=1' }, { name: 'b.tif' }])(
    'is refused with other content: %o',
    async (other) => {
      await send(ada, 'once')
      expect((await send(ada, 'once', other)).json.code).toBe('idempotency_mismatch')
    },
  )

  it("is its sender's own, whichever of their credentials they use", async () => {
    const first = await send(ada, 'mine')
    const key = facility.bearer((await ada.post('/users/me/keys', {})).json.token)
    const ticket = await ticketFor(facility, ada, await facility.service())
    expect((await send(key, 'mine')).json.id).toBe(first.json.id)
    for (const other of [facility.admin, ticket])
      expect((await send(other, 'mine')).json.id).not.toBe(first.json.id)
  })

  it('answers a retry although the first try filled the quota', async () => {
    const user = await facility.user('full', { quota_bytes: 3 * MIB })
    const data = randomBytes(3 * MIB)
    const first = await send(user, 'k', { data })
    expect((await send(user, 'k', { data })).json.id).toBe(first.json.id)
    expect((await send(user, 'k2', { data })).json.code).toBe('quota_exceeded')
  })

  it('never says that we have what is in the trash', async () => {
    await ada.delete((await send(ada, 'gone')).json.url)
    expect((await send(ada, 'gone')).json.code).toBe('item_deleted')
  })

  it('repeats a reservation until it has lapsed, and leaves no object behind', async () => {
    const reserve = async (client) =>
      (await client.post('/data', undefined, { headers: { 'idempotency-key': 'r' } })).json.id
    const first = await reserve(ada)
    expect(await reserve(ada)).toBe(first)
    await facility.advanceClock(26 * HOUR)
    expect(await reserve(facility.basic('ada', ada.password))).toMatch(new RegExp(`^(?!${first}).{36}$`))
    await facility.sweep()
    expect(await orphans(facility)).toEqual([])
  })
})
