import { getTableName } from 'drizzle-orm'
import { beforeAll, describe, expect, it } from 'vitest'
import { TABLES } from '../../../src/db/tables.ts'
import { matisseAs } from '../../cli/support.ts'
import { checkPages, problemsOf } from '../../support/check.ts'
import { useFacility } from '../../support/facility.ts'
import { indexInserted } from '../../support/index.ts'
import { openUpload, reserve, store } from '../items/fixtures.ts'
import { noise, send, start } from '../items/tus/fixtures.ts'

const facility = useFacility()
const FILE = noise(3000)
const LARGE = JSON.stringify({ voltage: '5 kV', note: 'gold \u0000 \ud800 foil '.repeat(1000) })
const keys: Record<string, string> = {}
let item: { id: string; url: string }

const found = async (query?) => (await problemsOf(facility.admin, query)).map(({ kind }) => kind).sort()

beforeAll(async () => {
  const { admin } = facility
  await admin.put('/groups/lab', {})
  item = await store(admin, FILE, { name: 'foil.tif' })
  await admin.put(`${item.url}/metadata`, 'Voltage = 3 kV')
  await admin.put(`${item.url}/metadata`, LARGE)
  await admin.put(`${item.url}/sharing`, { groups: ['lab'] })
  await admin.delete((await store(admin, 'in the trash')).url)
  await admin.put(`${(await reserve(admin)).url}/metadata`, { reserved: true })
  await send(admin, await start(admin, 100), 0, noise(40))
  const objects = await facility.objects()
  keys.file = (await facility.sql('select object_key from items where seq = 1'))[0].object_key
  keys.document = (await facility.sql('select object_key from revisions where number = 2'))[0].object_key
  keys.tail = objects.find((key) => key.startsWith('tails/'))
})

describe('a sound facility', () => {
  it('has no problem with its trash, its reservations and its live uploads', async () => {
    expect((await facility.admin.get('/admin/check?deep=true')).json).toEqual({
      problems: [],
      warnings: [],
      next: null,
    })
  })

  it('has none with a write that is under way, or what it leaves for the sweep', async () => {
    const { url, id } = await reserve(facility.admin)
    const { body, reply } = await openUpload(facility, facility.admin, url, noise(10))
    expect(await found()).toEqual([])
    body.end()
    await reply
    await facility.admin.delete(url)
    expect((await facility.admin.delete(`/trash/${id}`)).status).toBe(204)
    expect(await found()).toEqual([])
  })

  it('has none while items come, change and go', async () => {
    const { admin } = facility
    let busy = true
    const churn = Promise.all(
      [1, 2, 3].map(async () => {
        for (const round of [1, 2, 3]) {
          const { url, id } = await store(admin, noise(100))
          await admin.put(`${url}/metadata`, round === 1 ? LARGE : { round })
          await admin.delete(url)
          await admin.delete(`/trash/${id}`)
          await admin.post('/admin/sweep')
        }
      }),
    ).finally(() => {
      busy = false
    })
    while (busy) expect(await found()).toEqual([])
    await churn
  })

  it('has none with an item whose bytes a restore awaits', async () => {
    const { id } = await reserve(facility.admin)
    const awaiting = `size = 1, sha256 = printf('%064d', 0), content_type = 'a/b', expires_at = null`
    await facility.sql(`update items set ${awaiting} where id = ?`, id)
    expect(await found()).toEqual([])
  })

  it('is checked in every table', async () => {
    const stored = await facility.sql(`select name from sqlite_master where type = 'table'`)
    const names = stored.map(({ name }) => name).filter((name) => !/^(_cf|sqlite|d1)_/.test(name))
    expect(TABLES.map(({ table }) => getTableName(table)).sort()).toEqual(names.sort())
  })
})

describe('damage in the bucket', () => {
  it.each([
    ['file', 'object_missing', 'object_altered'],
    ['document', 'object_missing', 'object_altered'],
    ['tail', 'upload_damaged', 'upload_damaged'],
  ])('is found in a %s that is lost, cut or changed', async (name, lost, altered) => {
    const bucket = await facility.bucket()
    const key = keys[name]
    const bytes = new Uint8Array(await (await bucket.get(key)).arrayBuffer())
    await bucket.delete(key)
    expect(await problemsOf(facility.admin, '')).toMatchObject([
      { kind: lost, subject: key, repairable: false },
    ])
    await bucket.put(key, bytes.slice(1))
    expect(await found('')).toEqual([altered])
    await bucket.put(key, bytes.with(-1, bytes.at(-1) ^ 1))
    expect(await found('')).toEqual([])
    expect(await found()).toEqual([altered])
    await bucket.put(key, bytes)
  })

  it('is found once in a file that takes several pages to hash', async () => {
    const bucket = await facility.bucket()
    await bucket.put(keys.file, new Uint8Array(FILE).with(0, FILE[0] ^ 1))
    await bucket.put('data/stray', 'x')
    const pages = await checkPages(facility.admin, 'deep=true&hash_bytes=2000')
    expect(pages.length).toBeGreaterThan(10)
    expect(
      pages.flatMap(({ json }) => json.problems.map(({ kind, subject }) => [kind, subject])).sort(),
    ).toEqual([
      ['object_altered', keys.file],
      ['object_unreferenced', 'data/stray'],
    ])
    await bucket.put(keys.file, new Uint8Array(FILE))
    await bucket.delete('data/stray')
  })
})

describe('damage in the database', () => {
  it.each([
    ['revisions', 'declared', 7, 'declared is neither 0 nor 1'],
    ['items', 'created_at', 'yesterday', 'created_at is not of the type integer'],
    ['items', 'expires_at', 9e12, 'the sweep will delete it'],
    ['items', 'content_type', null, 'it lacks its'],
    ['items', 'revision', 5, 'its latest revision'],
    ['revisions', 'format', 'pdf', 'format is none of'],
    ['audit', 'detail', '{', 'detail is not JSON'],
    ['uploads', 'received', 101, 'received is not between'],
  ])('is found when %s.%s is %s', async (table, column, value, detail) => {
    const [before] = await facility.sql(
      `select rowid as id, ${column} as value from ${table} order by rowid limit 1`,
    )
    const set = (to) => facility.sql(`update ${table} set ${column} = ? where rowid = ?`, to, before.id)
    await set(value)
    const problems = await problemsOf(facility.admin, '')
    await set(before.value)
    // The index was made from the row as it was, and so may differ from it too.
    expect(problems.filter(({ kind }) => kind !== 'index_wrong')).toMatchObject([
      { detail: expect.stringContaining(detail), repairable: false },
    ])
  })

  it.each([
    ['tally_wrong', `update totals set bytes = bytes + 1 where scope = 'user'`],
    ['tally_wrong', `delete from totals where scope = 'service'`],
    ['tally_wrong', `update totals set trashed_items = 0 where scope = 'user'`],
    ['object_endangered', 'insert into loose_objects select object_key, 9e12 from items where seq = 1'],
  ])('is found and repaired as %s after: %s', async (kind, damage) => {
    await facility.sql(damage)
    expect(await found('')).toEqual([kind])
    expect(await problemsOf(facility.admin, '', 'POST')).toMatchObject([{ kind, repairable: true }])
    expect(await found('')).toEqual([])
    expect((await facility.admin.get('/data?q=voltage%3E4kV')).json.items).toMatchObject([{ id: item.id }])
  })
})

it('refuses a cursor that it did not give out', async () => {
  const { next } = (await facility.admin.get('/admin/check?deep=true&hash_bytes=64')).json
  expect((await facility.admin.get(next.replace('cursor=e', 'cursor=f'))).status).toBe(422)
})

it('has commands whose exit code tells whether problems remain', async () => {
  const matisse = matisseAs(facility, facility.admin)
  await facility.sql(`update totals set bytes = 1 where scope = 'user'`)
  expect(await matisse.run(['check'])).toMatchObject({ code: 1, stdout: expect.stringContaining('--repair') })
  expect((await matisse.ok(['check', '--repair', '--json'])).json).toMatchObject([{ repaired: true }])
  expect((await matisse.ok(['census'])).stdout).toMatch(/^admin +1 +3000 +1 +12$/m)
})

it('finds each of more problems than a page holds exactly once', async () => {
  const many = 'with recursive n(i) as (select 1 union all select i + 1 from n where i < 1100)'
  await facility.sql(
    `${many} insert into users (id, admin, disabled, version, created_at) select 'u' || i, 0, 2, 'v', 0 from n`,
  )
  await facility.sql(`${many} insert into items (id, owner_id, name, state, content_type, size, sha256, object_key, version, created_at, index_version)
    select 'i' || i, 'u' || i, 'n', 'complete', 'a/b', 1, printf('%064d', 0), 'data/' || i, 'v', 0, 0 from n where i <= 410`)
  await indexInserted(facility)
  const problems = await problemsOf(facility.admin, '')
  const counts = Object.entries(Object.groupBy(problems, ({ kind }) => kind)).map(([kind, some]) => [
    kind,
    some.length,
  ])
  expect(Object.fromEntries(counts)).toEqual({
    row_invalid: 1100,
    object_missing: 410,
    tally_wrong: 411,
  })
})
