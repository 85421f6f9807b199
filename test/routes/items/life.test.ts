import { randomBytes } from 'node:crypto'
import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR } from '../../../src/time.ts'
import { MIB } from '../../support/bytes.ts'
import { LONG_SESSIONS, type User, useFacility } from '../../support/facility.ts'
import { formOf, openUpload, reserve, store } from './fixtures.ts'

const facility = useFacility({ vars: LONG_SESSIONS })
let ada: User
let bob: User
beforeAll(async () => {
  ada = await facility.user('ada')
  bob = await facility.user('bob')
})

const usageOf = async (user) => (await user.get('/users/me/usage')).json
const LARGE_DOCUMENT = `kind=quartz\nnote=${'long '.repeat(5000)}`

describe('the trash', () => {
  it('hides an item everywhere, and gives it back as it was', async () => {
    const { json: item } = await ada.post(
      '/data',
      formOf({ data: Buffer.from('pixels'), metadata: 'kind=mica' }),
    )
    await ada.put(`${item.url}/sharing`, { users: ['bob'] })
    const found = async (client) => (await client.get('/data?q=kind=mica')).json.items.length
    expect((await ada.delete(item.url)).status).toBe(204)
    for (const path of ['', '/info', '/metadata']) expect((await ada.get(item.url + path)).status).toBe(404)
    expect([await found(ada), await found(bob)]).toEqual([0, 0])
    expect((await ada.get('/trash')).json.items).toMatchObject([{ id: item.id, state: 'trashed' }])
    expect((await bob.get('/trash')).json.items).toEqual([])

    expect((await ada.post(`/trash/${item.id}/restore`)).json).toMatchObject({
      state: 'complete',
      expires_at: null,
    })
    expect([await found(ada), await found(bob), (await bob.get(item.url)).text]).toEqual([1, 1, 'pixels'])
  })

  it.each([
    ['on request', (user, { id }) => user.delete(`/trash/${id}`)],
    ['after 30 days', () => facility.advanceClock((30 * 24 + 2) * HOUR)],
  ])('lets go of every trace but the feed and the audit log %s', async (_when, end) => {
    const user = await facility.user()
    await facility.sweep()
    const traces = async () => ({
      objects: await facility.objects(),
      rows: await facility.sql(
        `select ${['items', 'revisions', 'postings', 'shapes', 'shares'].map((table) => `(select count(*) from ${table})`)},
          (select count(*) from credentials where kind = 'link')`,
      ),
    })
    const before = await traces()
    const { json: item } = await user.post(
      '/data',
      formOf({ data: Buffer.from('pixels'), metadata: LARGE_DOCUMENT }),
    )
    await user.put(`${item.url}/sharing`, { users: ['bob'] })
    await user.post(`${item.url}/links`, { expires_at: null })
    await user.delete(item.url)
    await facility.sweep()
    expect((await usageOf(user)).stored_bytes).toBe(6)
    await end(user, item)
    expect((await user.post(`/trash/${item.id}/restore`)).status).toBe(404)
    await facility.sweep()
    expect(await traces()).toEqual(before)
    expect((await usageOf(user)).stored_bytes).toBe(0)
    expect((await facility.admin.delete(`/users/${user.id}`)).status).toBe(204)
  })

  it('takes no reservation, which simply goes', async () => {
    const { id, url } = await reserve(ada)
    await ada.delete(url)
    expect([(await ada.put(url, 'x')).status, (await ada.get(`/trash/${id}`)).status]).toEqual([404, 404])
  })

  it('has one winner when a restore meets a purge', async () => {
    const { id, url } = await store(ada, 'pixels')
    await ada.delete(url)
    const [restored, purged] = await Promise.all([
      ada.post(`/trash/${id}/restore`),
      ada.delete(`/trash/${id}`),
    ])
    await facility.sweep()
    expect([
      [200, 404, 200],
      [404, 204, 404],
    ]).toContainEqual([restored.status, purged.status, (await ada.get(url)).status])
  })
})

describe('a quota', () => {
  it('holds under simultaneous uploads of every kind', async () => {
    const user = await facility.user('racer', { quota_bytes: 3000 })
    const kinds = [
      () => user.post('/data', formOf({ data: randomBytes(1000) })),
      async () => user.put((await reserve(user)).url, randomBytes(1000)),
      async () =>
        user.put(
          (await reserve(user)).url,
          (async function* () {
            yield randomBytes(1000)
          })(),
        ),
    ]
    const replies = await Promise.all(Array.from({ length: 12 }, (_, n) => kinds[n % 3]()))
    expect(replies.map(({ status }) => status).sort()).toEqual([...Array(3).fill(201), ...Array(9).fill(413)])
    expect(await usageOf(user)).toMatchObject({ stored_bytes: 3000, uploading_bytes: 0 })
  })

  it('counts an upload that is under way, and frees the room when it fails', async () => {
    const user = await facility.user('slow', { quota_bytes: 3 * MIB })
    const length = { 'content-length': String(3 * MIB) }
    const { body, reply } = await openUpload(
      facility,
      user,
      (await reserve(user)).url,
      randomBytes(MIB),
      length,
    )
    expect((await user.post('/data', formOf({ data: Buffer.from('x') }))).json.code).toBe('quota_exceeded')
    body.destroy(new Error('cable pulled'))
    await expect(reply).rejects.toThrow()
    await expect.poll(async () => (await usageOf(user)).uploading_bytes, { timeout: 10_000 }).toBe(0)
    await store(user, 'x')
  })
})

describe('the change feed', () => {
  const since = async (client, after) =>
    (await client.get(`/changes?after=${after}`)).json.items.map(({ action, cause }) => `${action}:${cause}`)
  const now = async () => (await facility.admin.get('/changes?limit=1000')).json.after

  it("tells an item's life in order, and outlives it", async () => {
    const start = await now()
    const { id, url } = await reserve(ada)
    await ada.put(`${url}/metadata`, 'a=1')
    expect(await since(ada, start)).toEqual([])
    await ada.put(url, 'pixels')
    await ada.put(`${url}/metadata`, 'a=2')
    await ada.patch(`${url}/info`, { name: 'b.tif' })
    await ada.put(`${url}/sharing`, { users: ['bob'] })
    await ada.delete(url)
    await ada.post(`/trash/${id}/restore`)
    await ada.delete(url)
    await ada.delete(`/trash/${id}`)
    expect(await since(ada, start)).toEqual([
      'stored:upload',
      'edited:metadata',
      'edited:record',
      'edited:sharing',
      'deleted:trash',
      'stored:restore',
      'deleted:trash',
    ])
    expect(await since(bob, start)).toEqual(['deleted:trash', 'deleted:trash'])
    expect(await since(facility.anonymous, start)).toEqual([])
  })

  it('misses nothing that is stored while it is being followed', async () => {
    let after = await now()
    let done = false
    const storing = Promise.all(Array.from({ length: 20 }, () => store(ada, 'x'))).finally(() => {
      done = true
    })
    const seen = []
    for (let more = true; more; ) {
      const wasDone = done
      const { json } = await ada.get(`/changes?limit=3&after=${after}`)
      seen.push(...json.items.map(({ item }) => item.id))
      after = json.after
      more = !wasDone || json.next !== null
    }
    expect(seen.sort()).toEqual((await storing).map(({ id }) => id).sort())
  })

  it("reads a bounded number of rows past other people's changes", async () => {
    const start = await now()
    await facility.sql(`with recursive n (i) as (select 1 union all select i + 1 from n where i < 12000)
      insert into changes (at, cause, item_seq, item_id, owner_id) select 0, 'record', 0, 'x', 'ada' from n`)
    const { id } = await store(bob, 'x')
    const pages = [await bob.get(`/changes?after=${start}`)]
    while (pages.at(-1).json.next) pages.push(await bob.get(pages.at(-1).json.next))
    expect(pages.map(({ json }) => json.items.map((change) => change.id))).toEqual([[], [], [id]])
    expect(Math.max(...pages.map(({ rowsRead }) => rowsRead))).toBeLessThan(20_000)
  })
})
