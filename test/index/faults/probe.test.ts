// The tests of faults would all pass if the probe stopped reaching into the shards.

import { beforeAll, expect, it } from 'vitest'
import { annotated } from '../../routes/search/fixtures.ts'
import { useFacility } from '../../support/facility.ts'

const facility = useFacility()
const search = () => facility.admin.get('/data?q=gold')
const tables = () => facility.shardSql(0, "select name from sqlite_master where name = 'blocks'")

beforeAll(async () => {
  await facility.setAlarms(false)
  await annotated(facility.admin, 'film', { sample: 'gold' })
})

it.each([
  ['worker', ['D1']],
  ['shards', ['D1', 'R2']],
  ['calls to shards', ['shard']],
] as const)('lists the calls of the %s apart from the others', async (of, stores) => {
  await facility.settle()
  await facility.wipeShard(0)
  await facility.planFault({ of })
  expect((await search()).json.items).toHaveLength(1)
  expect([...new Set((await facility.settle()).map(({ store }) => store))]).toEqual(stores)
})

it("keeps a shard's storage through a reset, and not through a wipe", async () => {
  await search()
  await facility.resetShard(0)
  expect(await tables()).toHaveLength(1)
  await facility.wipeShard(0)
  expect(await tables()).toEqual([])
})

it("holds a shard's SQL to the size of a value", async () => {
  const measure = (bytes) => facility.shardSql(0, 'select length(?) as n', 'x'.repeat(bytes))
  expect(await measure(2_000_000)).toEqual([{ n: 2_000_000 }])
  await expect(measure(2_000_001)).rejects.toThrow('too big')
  await expect(facility.stop()).rejects.toThrow('Cloudflare would refuse')
})
