import { Readable } from 'node:stream'
import { beforeAll, describe, expect, it } from 'vitest'
import { sha256 } from '../../../support/bytes.ts'
import { useFacility } from '../../../support/facility.ts'
import { digest, reserve, store, ticketFor } from '../fixtures.ts'
import {
  CHUNK,
  checksum,
  create,
  expectStored,
  head,
  idOf,
  metadata,
  noise,
  offsetOf,
  patch,
  recordOf,
  send,
  start,
  TUS,
} from './fixtures.ts'

const facility = useFacility()
let ada: Awaited<ReturnType<typeof facility.user>>

beforeAll(async () => {
  ada = await facility.user('ada')
})

const counts = () =>
  facility.sql('select (select count(*) from items) as a, (select count(*) from uploads) as b')

describe('creation', () => {
  it('is described to anyone by OPTIONS', async () => {
    const reply = await facility.anonymous.request('OPTIONS', '/uploads')
    expect(Object.fromEntries(reply.headers)).toMatchObject({
      'tus-version': '1.0.0',
      'tus-extension': 'creation,creation-with-upload,expiration,checksum,termination',
      'tus-max-size': '107374182400',
      'tus-checksum-algorithm': 'sha1,sha256,sha512,md5',
    })
  })

  it('gives the item its name and type, and HEAD the metadata as it was sent', async () => {
    const fields = {
      filename: 'run 7/korn ä.tif',
      filetype: 'image/tiff',
      sha256: sha256('abc').toUpperCase(),
    }
    const sent = { ...fields, other: Buffer.from([255]) }
    const upload = await start(ada, 3, sent)
    const { headers } = await head(ada, upload)
    expect(Object.fromEntries(headers)).toMatchObject({
      ...metadata(sent),
      'upload-offset': '0',
      'upload-length': '3',
      'cache-control': 'no-store',
      'matisse-item': upload.item,
    })
    expect((Date.parse(headers.get('upload-expires')) - Date.now()) / 3_600_000).toBeCloseTo(24, 0)
    await send(ada, upload, 0, 'abc')
    expect(await recordOf(ada, upload)).toMatchObject({ name: fields.filename, content_type: 'image/tiff' })
    expect((await ada.get(upload.url)).json).toMatchObject({ offset: 3, length: 3, expires_at: null })
  })

  it('completes an empty file at once', async () => {
    const upload = await start(ada, 0, { filetype: '' })
    await expectStored(ada, upload, Buffer.alloc(0))
    expect(await send(ada, upload, 0, '')).toBe(0)
  })

  it.each(['ab', 'abc'])('takes %s as the first bytes of three', async (first) => {
    const { status, headers } = await create(ada, 3, CHUNK, first)
    expect([status, headers.get('upload-offset')]).toEqual([201, String(first.length)])
    const upload = { url: headers.get('location'), item: headers.get('matisse-item') }
    await send(ada, upload, first.length, 'abc'.slice(first.length))
    await expectStored(ada, upload, 'abc')
  })

  it.each(['id', 'url'])('fills a reserved item that is named by its %s', async (field) => {
    const item = await reserve(ada, { name: 'first.tif' })
    const upload = await start(ada, 3, { item: item[field], filename: 'second.tif' })
    await send(ada, upload, 0, 'abc')
    expect(await recordOf(ada, upload)).toMatchObject({ id: item.id, name: 'first.tif', size: 3 })
  })

  it("refuses an item that is complete, or somebody else's", async () => {
    const [full, foreign] = [await store(ada, 'x'), await reserve(facility.admin)]
    expect((await create(ada, 1, metadata({ item: full.id }))).json.code).toBe('item_complete')
    expect((await create(ada, 1, metadata({ item: foreign.id }))).status).toBe(404)
  })

  it.each([
    ['no version', { 'tus-resumable': '' }, 412],
    ['another version', { 'tus-resumable': '0.2.2' }, 412],
    ['a negative length', { 'upload-length': '-1' }, 400],
    ['a length over the limit', { 'upload-length': '107374182401' }, 413],
    ['a deferred length', { 'upload-defer-length': '1' }, 400],
    ['concatenation', { 'upload-concat': 'partial' }, 400],
    ['metadata that is not base64', { 'upload-metadata': 'filename a.tif' }, 400],
    ['a key twice', { 'upload-metadata': 'a YQ==,a YQ==' }, 400],
    ['a name that is not UTF-8', metadata({ filename: Buffer.from([255]) }), 400],
    ['a name that leaves its folder', metadata({ filename: '../a' }), 422],
    ['a short hash', metadata({ sha256: 'abc' }), 422],
    ['an empty hash', metadata({ sha256: '' }), 422],
    ['another owner', metadata({ owner: 'admin' }), 403],
    ['bytes of another type', {}, 415, 'abc'],
  ])('refuses %s, and leaves nothing', async (_what, headers, status, body?) => {
    const before = await counts()
    const reply = await create(ada, 3, headers, body)
    expect([reply.status, reply.headers.get('tus-resumable')]).toEqual([status, '1.0.0'])
    expect(await counts()).toEqual(before)
  })
})

describe('a PATCH', () => {
  it.each([
    ['at an earlier offset', 0, 'cd', {}, 409],
    ['at a later offset', 3, 'd', {}, 409],
    ['without an offset', '', 'cd', {}, 400],
    ['of another type', 2, 'cd', { 'content-type': 'text/plain' }, 415],
    ['past the length', 2, 'cde', {}, 413],
    ['past the length, unannounced', 2, Readable.from(['cde']), {}, 413],
    ['with a wrong checksum', 2, 'cd', checksum('xx'), 460],
    ['with an unknown algorithm', 2, 'cd', { 'upload-checksum': 'crc32 AAAAAA==' }, 400],
    ['with a wrong Content-Digest', 2, 'cd', { 'content-digest': digest('xx') }, 400],
    ['without a credential', 2, 'cd', { authorization: 'Bearer nothing' }, 401],
  ])('%s changes nothing', async (_what, offset, body, headers, status) => {
    const upload = await start(ada, 4)
    await send(ada, upload, 0, 'ab')
    const reply = await patch(ada, upload, offset, body, headers)
    expect([reply.status, reply.headers.get('tus-resumable')]).toEqual([status, '1.0.0'])
    expect(await send(ada, upload, 2, 'CD')).toBe(4)
    await expectStored(ada, upload, 'abCD')
  })

  it.each(['sha1', 'sha256', 'sha512', 'md5'])('may carry a %s checksum', async (algorithm) => {
    expect(await send(ada, await start(ada, 2), 0, 'ab', checksum('ab', algorithm))).toBe(2)
  })

  it('may travel as a POST, under /uploads only', async () => {
    const upload = await start(ada, 2)
    const headers = { ...TUS, ...CHUNK, 'upload-offset': '0', 'x-http-method-override': 'PATCH' }
    expect((await ada.post(upload.url, 'ab', { headers })).status).toBe(204)
    await expectStored(ada, upload, 'ab')
    expect((await ada.post(`${upload.item}/info`, { name: 'x' }, { headers })).status).toBe(405)
  })

  it('ends the upload if the whole file is not the one declared', async () => {
    const upload = await start(ada, 3, { sha256: sha256('abc') })
    expect((await patch(ada, upload, 0, 'abd')).json).toMatchObject({
      status: 460,
      code: 'checksum_mismatch',
    })
    expect((await head(ada, upload)).status).toBe(404)
    expect((await recordOf(ada, upload)).state).toBe('pending')
  })
})

describe('an upload', () => {
  it('goes on with a later ticket or key of its creator', async () => {
    const sem = await facility.service()
    const byTicket = await start(await ticketFor(facility, ada, sem), 2)
    await send(await ticketFor(facility, ada, sem), byTicket, 0, 'ab')

    const nextKey = facility.bearer((await facility.admin.post(`/services/${sem.id}/keys`, {})).json.token)
    const byKey = await start(sem, 2, { owner: 'ada' })
    expect((await head(ada, byKey)).status).toBe(404)
    await send(nextKey, byKey, 0, 'ab')
    for (const upload of [byTicket, byKey]) {
      expect(await recordOf(ada, upload)).toMatchObject({ owner: 'ada', service: sem.id, size: 2 })
    }
  })

  it('counts against the quota from its start until it is given up', async () => {
    const bo = await facility.user('bo', { quota_bytes: 100 })
    const before = (await counts())[0]
    const replies = await Promise.all([1, 2, 3].map(() => create(bo, 60)))
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 413, 413])
    expect(await counts()).toEqual([{ a: before.a + 1, b: before.b + 1 }])
    await bo.delete(replies.find(({ status }) => status === 201).json.url, { headers: TUS })

    expect((await create(bo, 100, { ...CHUNK, ...checksum('other') }, 'ab')).status).toBe(460)
    await send(bo, await start(bo, 100), 0, noise(100))
    expect((await create(bo, 1)).json.code).toBe('quota_exceeded')
  })

  it('does not pass for done when its item got other bytes', async () => {
    const upload = await start(ada, 2)
    const rival = await start(ada, 2, { item: idOf(upload.item) })
    await send(ada, rival, 0, 'xy')
    expect((await head(ada, upload)).status).toBe(410)
    expect((await patch(ada, upload, 0, 'ab')).status).toBe(410)
    expect(await offsetOf(ada, rival)).toBe(2)
    await expectStored(ada, upload, 'xy')
  })
})
