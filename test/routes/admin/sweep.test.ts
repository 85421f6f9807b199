import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR } from '../../../src/time.ts'
import { sha256 } from '../../support/bytes.ts'
import { checkPages, problemsOf } from '../../support/check.ts'
import type { Client } from '../../support/client.ts'
import { LONG_SESSIONS, useFacility } from '../../support/facility.ts'
import { looseKeys, openUpload, orphans, reserve, store, sweepAfter } from '../items/fixtures.ts'

// The session must outlast the days that these tests skip.
const facility = useFacility({ vars: LONG_SESSIONS })
const LARGE_METADATA = `note=${'x'.repeat(20_000)}`
let admin: Client

beforeAll(() => {
  admin = facility.admin
})

describe('the sweep', () => {
  it('removes a reservation with its metadata after a day, and keeps a complete item', async () => {
    const kept = await store(admin, 'x')
    await admin.put(kept.metadata_url, LARGE_METADATA)
    const objects = await facility.objects()
    const lapsing = await reserve(admin)
    await admin.put(lapsing.metadata_url, LARGE_METADATA)

    await sweepAfter(facility, 23.9)
    expect((await admin.get(lapsing.metadata_url)).text).toBe(LARGE_METADATA)
    await facility.advanceClock(0.2 * HOUR)
    expect((await admin.get(lapsing.info_url)).status).toBe(404)
    expect((await admin.put(lapsing.url, 'x')).status).toBe(404)

    await sweepAfter(facility, 1)
    expect(await facility.sql('select id from items')).toEqual([{ id: kept.id }])
    expect(await facility.objects()).toEqual(objects)
    expect((await admin.get(kept.url)).text).toBe('x')
    expect((await admin.get(kept.metadata_url)).text).toBe(LARGE_METADATA)
  })

  it('leaves alone an upload that outlasts its reservation', async () => {
    const item = await reserve(admin)
    await facility.advanceClock(23 * HOUR)
    const { body, reply } = await openUpload(facility, admin, item.url, 'first ')
    await sweepAfter(facility, 5)
    body.end('second')
    expect((await reply).status).toBe(201)
    await sweepAfter(facility, 48)
    expect((await admin.get(item.url)).text).toBe('first second')
  })

  it('removes what an upload left in R2 a day ago, and that upload can no longer commit', async () => {
    const item = await reserve(admin)
    const { body, reply } = await openUpload(facility, admin, item.url, 'first ')
    // As if the Worker had written the object and then stalled.
    const [key] = await looseKeys(facility)
    await (await facility.bucket()).put(key, 'first second')
    await sweepAfter(facility, 23)
    expect(await orphans(facility)).toEqual([key])
    await sweepAfter(facility, 3)
    expect([await orphans(facility), await looseKeys(facility)]).toEqual([[], []])

    body.end('second')
    expect((await reply).json).toMatchObject({ status: 409, code: 'upload_expired' })
    await expect.poll(() => orphans(facility), { timeout: 10_000 }).toEqual([])
  })

  const numbers = (count) =>
    `with recursive numbers (n) as (select 1 union all select n + 1 from numbers limit ${count})`
  const countOf = async (rows) => (await facility.sql(`select count(*) as n from ${rows}`))[0].n

  it('stays within the calls to D1 that an invocation has, and leaves the rest to the next run', async () => {
    await facility.sql(`${numbers(100_001)} insert into submissions select n, 0 from numbers`)
    await facility.sweep()
    expect(await countOf('submissions')).toBe(1)
    await facility.sweep()
    expect(await countOf('submissions')).toBe(0)
  }, 180_000)

  it('goes on with its other steps, and with reindexing, when one of them fails', async () => {
    const lapsing = await reserve(admin)
    await facility.sql('update items set expires_at = 1 where id = ?', lapsing.id)
    await facility.setAlarms(false)
    await store(admin, 'not indexed yet')
    await facility.sql('alter table wrong_codes rename to broken')
    await expect(facility.sweep()).rejects.toThrow()
    expect((await admin.post('/admin/sweep')).status).toBe(503)
    await facility.sql('alter table broken rename to wrong_codes')
    expect(await countOf(`items where id = '${lapsing.id}'`)).toBe(0)
    expect((await admin.post('/admin/reindex')).json).toEqual({ reindexed: 0, more: false })
  })

  it('empties the index of release 0.1.0 in slices, and gives its room back', async () => {
    const size = async () => (await admin.get('/admin/census')).json.database.bytes
    await facility.sql(
      `${numbers(25_000)} insert into postings select n, 'gain', n, '', 0, n, null from numbers`,
    )
    await facility.sql("insert into shapes values ('s', 2, '[]')")
    const before = await size()
    const swept = await admin.post('/admin/sweep')
    expect(swept.json).toMatchObject({ removed: { postings: 25_000, shapes: 1 }, more: false })
    expect(swept.mostRowsWritten).toBeLessThan(12_000)
    expect(await size()).toBeLessThan(before - 500_000)
  })
})

describe('deleting for good', () => {
  const TABLES = ['revisions', 'credentials', 'items']
  const counts = () => Promise.all(TABLES.map((table) => facility.sql(`select count(*) from ${table}`)))

  /** An item in the trash with many revisions. */
  async function heavyItem(revisions) {
    const item = await store(admin, 'x')
    await admin.put(item.metadata_url, LARGE_METADATA)
    await admin.post(`${item.url}/links`)
    for (let number = 1; number < revisions; number *= 2) {
      await facility.sql(
        `insert into revisions (item_seq, number, content_type, declared, format, size, sha256, created_at, base64)
          select item_seq, number + ?1, 'text/plain', 1, 'text', 0, ?3, 0, '' from revisions
          where item_seq = (select seq from items where id = ?2)`,
        number,
        item.id,
        sha256(''),
      )
    }
    await facility.sql('update items set revision = ? where id = ?', revisions, item.id)
    await admin.delete(item.url)
    return item
  }

  it('takes a slice of the rows in each batch, and the sweep finishes what a request leaves', async () => {
    const before = await counts()
    const items = [await heavyItem(8192), await heavyItem(1), await heavyItem(1)]
    await checkPages(admin, '', 'POST')
    const purged = await admin.delete(`/trash/${items[0].id}`)
    expect([purged.status, (await admin.get(`/trash/${items[0].id}`)).status]).toEqual([204, 404])
    expect(await counts()).not.toEqual(before)
    expect(await problemsOf(admin)).toEqual([])

    await facility.advanceClock(31 * 24 * HOUR)
    const swept = await admin.post('/admin/sweep')
    expect(swept.json).toMatchObject({ removed: { items: 3 }, more: false })
    expect(swept.rowsWritten).toBeGreaterThan(3000)
    expect(Math.max(purged.mostRowsWritten, swept.mostRowsWritten)).toBeLessThan(1500)
    expect([await counts(), await orphans(facility)]).toEqual([before, []])
  })
})
