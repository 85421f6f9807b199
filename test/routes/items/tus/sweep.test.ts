import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR } from '../../../../src/time.ts'
import type { Client } from '../../../support/client.ts'
import { LONG_SESSIONS, useFacility } from '../../../support/facility.ts'
import { orphans, sweepAfter } from '../fixtures.ts'
import {
  expectStored,
  head,
  idOf,
  noise,
  offsetOf,
  PART,
  patch,
  rowOf,
  send,
  start,
  TUS,
} from './fixtures.ts'

// The session must outlast the days that these tests skip.
const facility = useFacility({ vars: LONG_SESSIONS })
let admin: Client

beforeAll(() => {
  admin = facility.admin
})

describe('an unfinished upload leaves nothing behind', () => {
  it.each([
    ['when it is given up', ({ url }) => admin.delete(url, { headers: TUS })],
    ['when it expires', () => sweepAfter(facility, 25.1)],
    [
      'when its item is filled by a PUT',
      ({ item }) => admin.put(item, 'other').then(() => sweepAfter(facility, 0)),
    ],
    ['when its item is deleted', ({ item }) => admin.delete(item).then(() => sweepAfter(facility, 0))],
  ])('%s', async (_when, end) => {
    const upload = await start(admin, 2 * PART)
    await send(admin, upload, 0, noise(PART + 5))
    const { object_key, multipart_id } = await rowOf(facility, upload)
    expect(await orphans(facility)).toHaveLength(1)

    await end(upload)
    expect((await head(admin, upload)).status).toBe(404)
    expect(await rowOf(facility, upload)).toBeUndefined()
    expect(await facility.sql('select 1 from upload_parts union select 1 from claims')).toEqual([])
    await expect.poll(() => orphans(facility)).toEqual([])
    const multipart = (await facility.bucket()).resumeMultipartUpload(object_key, multipart_id)
    await expect(multipart.uploadPart(9, 'x')).rejects.toThrow(/does not exist/)
  })
})

describe('the sweep', () => {
  it('deletes the parts of large uploads a few thousand at a time', async () => {
    for (let count = 0; count < 4; count++) await start(admin, 10)
    await facility.sql('update uploads set next_part = 4001')
    await facility.sql(`with recursive numbers (n) as (select 1 union all select n + 1 from numbers limit 4000)
      insert into upload_parts select id, n, 'etag' from uploads, numbers`)
    await facility.advanceClock(26 * HOUR)
    const swept = await admin.post('/admin/sweep')
    expect([swept.json.removed.uploads, swept.mostRowsWritten < 9000]).toEqual([4, true])
    expect(await facility.sql('select 1 from upload_parts')).toEqual([])
  })

  it('never touches an upload that gets bytes every day, nor its item afterwards', async () => {
    const upload = await start(admin, 3)
    for (const [offset, letter] of [...'abc'].entries()) {
      await sweepAfter(facility, 23.9)
      expect(await facility.sql('select ends_at from claims where source = ?', idOf(upload.url))).toEqual([
        { ends_at: (await rowOf(facility, upload)).expires_at },
      ])
      await send(admin, upload, offset, letter)
    }
    await sweepAfter(facility, 6 * 24)
    expect(await offsetOf(admin, upload)).toBe(3)
    await sweepAfter(facility, 26)
    expect(await rowOf(facility, upload)).toBeUndefined()
    await expectStored(admin, upload, 'abc')
  })

  it('is not needed for an upload to end, which it does before R2 would abort it', async () => {
    const upload = await start(admin, 10)
    const statuses = []
    for (let offset = 0; offset < 7; offset++) {
      await facility.advanceClock(23 * HOUR)
      statuses.push((await patch(admin, upload, offset, 'x')).status)
    }
    expect(statuses).toEqual([...Array(6).fill(204), 404])
  })
})

it('giving up a finished upload keeps its item', async () => {
  const upload = await start(admin, 2)
  await send(admin, upload, 0, 'ab')
  expect((await admin.delete(upload.url, { headers: TUS })).status).toBe(204)
  await sweepAfter(facility, 2)
  await expectStored(admin, upload, 'ab')
})
