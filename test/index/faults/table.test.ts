import { parse } from 'csv-parse/sync'
import { beforeAll, expect, it } from 'vitest'
import { store } from '../../routes/items/fixtures.ts'
import { multiply } from '../../routes/search/export/fixtures.ts'
import { useFacility } from '../../support/facility.ts'
import { made } from '../../system/permissions/world.ts'
import { LASTING } from './ledger.ts'

// More than the table's first batch.
const ITEMS = 2100
const facility = useFacility()
const download = () => facility.admin.get('/data.csv')

beforeAll(async () => {
  await facility.setAlarms(false)
  await multiply(facility, await store(facility.admin, 'x'), ITEMS - 1)
  while ((await made(facility.admin.post('/admin/reindex'))).more);
})

it.each(['worker', 'calls to shards'] as const)(
  'a table cuts the connection when the last call of the %s fails, and is whole otherwise',
  async (of) => {
    await facility.planFault({ of })
    expect(new Set(parse((await download()).text, { from: 2 }).map(([id]) => id)).size).toBe(ITEMS)
    const calls = await facility.settle()
    await facility.planFault({ of, at: calls.length - 1, ...LASTING })
    await expect(download()).rejects.toMatchObject({ code: 'ECONNRESET' })
  },
)
