import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { isDatabaseFull } from '../../../src/storage/failures.ts'
import { DAY } from '../../../src/time.ts'
import { matisseAs } from '../../cli/support.ts'
import { Browser } from '../../console/support.ts'
import { problemsOf } from '../../support/check.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { LONG_SESSIONS, type User, useFacility } from '../../support/facility.ts'
import { formOf, reserve, store } from '../items/fixtures.ts'
import { send, start, TUS } from '../items/tus/fixtures.ts'
import { storeWith } from '../search/export/fixtures.ts'

const FULL = { status: 507, code: 'facility_full' }
const keyed = (key) => ({ headers: { 'idempotency-key': key } })
const form = (metadata = '{}') => formOf({ data: Buffer.alloc(0), metadata })
const roomOf = async ({ admin }) => (await admin.get('/admin/census')).json.database

/** An item that takes room in D1, because it has hundreds of secret links. */
async function largeItem(facility, owner) {
  const item = await storeWith(owner, 'large', 'x', 'note=bulky')
  const { id } = (await owner.post(`${item.url}/links`)).json
  const others = (await facility.sql("select name from pragma_table_info('credentials')"))
    .map(({ name }) => name)
    .filter((name) => !['id', 'token_hash'].includes(name))
  await facility.sql(
    `with recursive copy (n) as (select 1 union all select n + 1 from copy where n < 950)
     insert into credentials (id, token_hash, ${others})
     select id || n, lower(hex(randomblob(32))), ${others} from credentials, copy where id = ?`,
    id,
  )
  return item
}

describe('a database that fills up', () => {
  const facility = useFacility({ vars: LONG_SESSIONS })
  const limitTo = (bytes) => facility.restart({ vars: { MAX_DATABASE_BYTES: String(Math.floor(bytes)) } })
  const held = {}
  let ada: User

  async function pageFor({ token }) {
    const browser = new Browser(facility)
    browser.cookies.set('matisse', token)
    return (await browser.open('/console/')).text
  }

  beforeAll(async () => {
    ada = await facility.user('ada')
    held.large = await largeItem(facility, ada)
    held.small = await storeWith(ada, 'small', 'x', 'a=1')
    held.pending = await reserve(ada)
    held.upload = await start(ada, 2)
    held.formed = (await ada.post('/data', form(), keyed('form'))).json
    held.reserved = (await ada.post('/data', undefined, keyed('reservation'))).json
  })

  it('is in the census, with its limit', async () => {
    const { meta } = await (await facility.database()).prepare('select 1').run()
    expect(await roomOf(facility)).toEqual({ bytes: meta.size_after, limit_bytes: 9_500_000_000 })
  })

  it.each([
    [0.75, undefined],
    [0.85, /The database is 8\d% full/],
    [1.1, /The database is full/],
  ])('at %d of its limit, warns admins with %s', async (share, warning) => {
    await limitTo((await roomOf(facility)).bytes / share)
    const { stderr } = await matisseAs(facility, facility.admin).ok(['check'])
    for (const text of [stderr, await pageFor(facility.admin)]) {
      if (warning) expect(text).toMatch(warning)
      else expect(text).not.toContain('database')
    }
    expect(await pageFor(ada)).not.toContain('database')
  })

  it.each([
    ['a form', () => ada.post('/data', form())],
    ['a reservation', () => ada.post('/data')],
    ['a reservation with a new key', () => ada.post('/data', undefined, keyed('new'))],
    ['the bytes of a reservation', () => ada.put(held.pending.url, 'x')],
    ['a tus upload', () => ada.post('/uploads', undefined, { headers: { ...TUS, 'upload-length': '1' } })],
    ['a document', () => ada.put(held.small.metadata_url, 'a=2')],
    ['a patch', () => ada.patch(held.formed.metadata_url, { a: 2 })],
    ['a secret link', () => ada.post(`${held.small.url}/links`)],
    ['preferences', () => ada.put('/users/ada/prefs/scope', 'x')],
  ])('at its limit, refuses %s', async (_what, request) => {
    expect((await request()).json).toMatchObject(FULL)
  })

  it('still confirms what it has, and lets an upload under way finish', async () => {
    expect((await ada.post('/data', form(), keyed('form'))).json.id).toBe(held.formed.id)
    expect((await ada.post('/data', undefined, keyed('reservation'))).json.id).toBe(held.reserved.id)
    expect((await ada.put(held.small.url, 'x')).status).toBe(200)
    expect((await ada.put(held.small.metadata_url, 'a=1')).json.revision).toBe(1)
    await send(ada, held.upload, 0, 'ab')
    expect((await ada.get(held.upload.item)).text).toBe('ab')
  })

  it('does not answer a retry with a reservation that has lapsed', async () => {
    await facility.sql('update items set expires_at = 1 where id = ?', held.reserved.id)
    expect((await ada.post('/data', undefined, keyed('reservation'))).json).toMatchObject(FULL)
  })

  it('still signs in, reads, backs up and deletes, and takes uploads again once that has made room', async () => {
    expect((await facility.basic('ada', ada.password).post('/sessions')).status).toBe(201)
    expect((await ada.get('/data?q=bulky')).json.items).toMatchObject([{ id: held.large.id }])
    await matisseAs(facility, facility.admin).ok(['backup', join(scratchFolder(), 'backup')])
    await ada.delete(held.large.url)
    expect((await ada.delete(`/trash/${held.large.id}`)).status).toBe(204)
    expect((await ada.post('/data', form())).status).toBe(201)
  })

  it("answers 507 at D1's own limit, where the sweep still makes room", async () => {
    await limitTo(1e10)
    await ada.delete((await largeItem(facility, ada)).url)
    await facility.advanceClock(31 * DAY)
    await facility.setDatabaseLimit((await roomOf(facility)).bytes - 200_000)
    const signIn = () => facility.basic('ada', ada.password).post('/sessions')
    expect([(await signIn()).json, (await ada.post('/data')).json]).toMatchObject([FULL, FULL])
    expect((await ada.get(held.small.url)).text).toBe('x')
    await facility.sweep()
    expect([(await signIn()).status, (await ada.post('/data')).status]).toEqual([201, 201])
    expect(await problemsOf(facility.admin)).toEqual([])
  })

  it.each([
    ['D1_ERROR: Exceeded maximum DB size', true],
    ['D1_ERROR: database or disk is full: SQLITE_FULL', true],
    ["D1_ERROR: bad JSON path: 'Exceeded maximum DB size': SQLITE_ERROR", false],
  ])('knows whether "%s" means a full database', (message, isFull) => {
    expect(isDatabaseFull(new Error(message))).toBe(isFull)
  })
})

describe('the allowance for metadata', () => {
  const facility = useFacility({ vars: LONG_SESSIONS })
  const OVER = { status: 413, code: 'quota_exceeded' }
  const usedBy = async (user) => (await user.get('/users/me/usage')).json.metadata_bytes
  const blob = (bytes, fill = 0) => Buffer.alloc(bytes, fill)

  /** A user with a quota of 0, and just so many bytes of their allowance left. */
  async function userWithRoomFor(bytes) {
    const user = await facility.user(undefined, { quota_bytes: 0 })
    const item = (await user.post('/data', form(), keyed('first'))).json
    for (let fill = 0; fill < 9; fill++) await user.put(item.metadata_url, blob(1_000_000, fill))
    await user.put(item.metadata_url, blob(1_000_000 - 1002 - bytes))
    expect(await usedBy(user)).toBe(10_000_000 - bytes)
    return { user, item }
  }

  it('counts 1 kB for each item and every revision, until they are deleted for good', async () => {
    const user = await facility.user()
    const item = await storeWith(user, 'a', 'pixels', 'a=1')
    await user.put(item.metadata_url, blob(20_000))
    await user.put((await reserve(user)).metadata_url, 'b=22')
    await start(user, 5)
    await user.post('/data', form('c=333'))
    await user.delete(item.url)
    expect((await user.get('/users/me/usage')).json).toMatchObject({
      metadata_bytes: 4000 + 3 + 20_000 + 4 + 5,
      metadata_allowance_bytes: null,
    })
    expect(await problemsOf(facility.admin)).toEqual([])
    await user.delete(`/trash/${item.id}`)
    expect(await usedBy(user)).toBe(3000 + 4 + 5)
    await facility.advanceClock(2 * DAY)
    await facility.sweep()
    expect(await usedBy(user)).toBe(1000 + 5)
  })

  it('refuses every way of adding more, but no retry, and grows with the quota', async () => {
    const { user, item } = await userWithRoomFor(999)
    const refused = [
      await user.post('/data'),
      await user.post('/data', form()),
      await user.post('/uploads', undefined, { headers: { ...TUS, 'upload-length': '0' } }),
      await user.put(item.metadata_url, blob(1000)),
      await facility.admin.put(item.metadata_url, blob(1000)),
    ]
    expect(refused.map(({ json }) => json)).toMatchObject(refused.map(() => OVER))
    expect(refused[0].json.detail).toContain('allowance for metadata')
    expect((await user.post('/data', form(), keyed('first'))).json.id).toBe(item.id)
    await facility.admin.patch(`/users/${user.id}`, { quota_bytes: 1 })
    expect((await user.post('/data')).status).toBe(201)
    expect((await user.get('/users/me/usage')).json).toMatchObject({
      metadata_bytes: 10_000_001,
      metadata_allowance_bytes: 10_000_001,
    })
  })

  it('holds under simultaneous writes', async () => {
    const { user } = await userWithRoomFor(3500)
    const replies = await Promise.all(Array.from({ length: 8 }, () => user.post('/data')))
    expect(replies.filter(({ status }) => status === 201)).toHaveLength(3)
  })

  it('is checked, and repaired, with the other totals', async () => {
    const user = await facility.user()
    await store(user, 'x')
    await facility.sql('update totals set metadata_bytes = 5 where id = ?', user.id)
    expect(await problemsOf(facility.admin, '', 'POST')).toMatchObject([{ kind: 'tally_wrong' }])
    expect(await usedBy(user)).toBe(1000)
  })
})
