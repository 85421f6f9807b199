import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR } from '../../src/time.ts'
import type { Client } from '../support/client.ts'
import { LONG_SESSIONS, useFacility } from '../support/facility.ts'
import { looseKeys, openUpload, orphans, reserve, store, sweepAfter } from './fixtures.ts'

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

  it('stays within the calls to D1 that an invocation has, and leaves the rest to the next run', async () => {
    const numbers = (count) =>
      `with recursive numbers (n) as (select 1 union all select n + 1 from numbers limit ${count})`
    await facility.sql(`${numbers(8001)} insert into loose_objects select 'data/' || n, 0 from numbers`)
    await facility.sql(`${numbers(151)}
      insert into items (id, owner_id, name, state, version, created_at, index_version)
      select n, 'admin', n, 'pending', n, 0, 0 from numbers`)
    await facility.sweep()
    expect(await looseKeys(facility)).toHaveLength(1)
    expect(await facility.sql('select id from items where index_version = 0')).toHaveLength(1)
  })
})
