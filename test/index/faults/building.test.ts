import { beforeAll, expect, it, onTestFinished } from 'vitest'
import { MINUTE } from '../../../src/time.ts'
import { problemsOf } from '../../support/check.ts'
import { snapshots } from '../../system/permissions/snapshot.ts'
import { made } from '../../system/permissions/world.ts'
import { LASTING, SHARD, stateOf, useLedger } from './ledger.ts'

const ledger = useLedger()
const { facility } = ledger
const large = []

beforeAll(async () => {
  for (let slice = 0; slice < 5; slice++) large.push(await ledger.upload({ fillsASlice: true }))
})

const lastChange = async () => (await facility.sql('select max(seq) as seq from changes'))[0].seq

/** Lets the shard work until its call with this number fails. */
async function workUntil(at: number) {
  await facility.planFault({ of: 'shards', at, ...LASTING })
  await expect(facility.runAlarm(SHARD)).rejects.toThrow('could not catch up')
  await facility.settle()
}

it('catches up by its alarm, with no search', async () => {
  onTestFinished(() => facility.setAlarms(false))
  await facility.setAlarms(true)
  await facility.advanceClock(MINUTE)
  await ledger.upload()
  await expect.poll(async () => (await stateOf(facility)).cursor.seq).toBe(await lastChange())
  await facility.planFault({ of: 'shards', at: 0, ...LASTING })
  expect(ledger.judge(await ledger.search())).toBe(true)
})

it('says how far a long build is, resumes it after a restart, and takes in the writes made meanwhile', async () => {
  const percents = []
  async function notePercent() {
    const { status, json, headers } = await ledger.search()
    expect([status, json.code, headers.has('retry-after')]).toEqual([503, 'index_building', true])
    percents.push(json.percent)
  }
  await ledger.beginBuild()
  await facility.advanceClock(MINUTE)
  await notePercent()
  await workUntil(3)
  await notePercent()

  await facility.restart()
  await notePercent()
  // The build has passed the first two of these, and not the last two.
  await ledger.edit(large[0])
  await ledger.trash(large[1])
  await ledger.edit(large[4])
  await ledger.upload()
  await facility.planFault({ of: 'shards' })
  await facility.runAlarm(SHARD)
  const reads = (await facility.settle()).filter(({ store }) => store === 'R2')
  expect(ledger.judge(await ledger.search())).toBe(true)
  expect(percents[1]).toBeGreaterThan(percents[0])
  expect(percents[2]).toBe(percents[1])
  // Of the shard's items, only the small first one has been neither read after the restart nor trashed.
  // Each of the others takes a read for its file and one for its document.
  expect(reads).toHaveLength(2 * (ledger.numbers.size - 2))
  expect(await problemsOf(facility.admin)).toEqual([])
})

/** Gives a function that takes D1 and the ledger back to this moment. */
async function bookmark() {
  const database = await snapshots(facility)
  const [rows, numbers] = [await database.take(), new Map(ledger.numbers)]
  const sequences = await facility.sql('select name, seq from sqlite_sequence')
  return async () => {
    await database.restore(rows)
    for (const { name, seq } of sequences) {
      await facility.sql('update sqlite_sequence set seq = ? where name = ?', seq, name)
    }
    ledger.numbers = numbers
  }
}

it.each([
  ['is shorter than', 0],
  ['has grown exactly as long as', 3],
  ['has grown longer than', 4],
])('notices that D1 was rolled back, when the feed %s it was', async (_, writes) => {
  const rollBack = await bookmark()
  await ledger.edit(large[0])
  await ledger.trash(large[2])
  await ledger.edit(large[3])
  await ledger.expectRight()
  const before = await lastChange()
  await rollBack()
  for (let write = 0; write < writes; write++) await ledger.edit(large[4])
  expect(await lastChange()).toBe(before - 3 + writes)
  await ledger.expectRight()
})

it('notices that D1 was rolled back in the middle of a build', async () => {
  const rollBack = await bookmark()
  const [, first] = ledger.numbers.keys()
  await ledger.upload({ fillsASlice: true })
  await ledger.upload({ fillsASlice: true })
  await ledger.edit(first)
  await ledger.beginBuild()
  await rollBack()
  await ledger.expectRight()
})

it('does not answer from what D1 has lost while D1 hangs', async () => {
  const rollBack = await bookmark()
  await ledger.edit(large[0])
  await ledger.expectRight()
  await rollBack()
  await facility.planFault({ of: 'shards', at: 0, hangs: true })
  expect(ledger.judge(await ledger.search())).toBe(false)
})

it('goes on past a lost document, and indexes it at the first reindex after it is back', async () => {
  const lost = await ledger.upload()
  const [{ key }] = await facility.sql(
    'select r.object_key as key from revisions r join items on seq = item_seq where id = ?',
    lost,
  )
  const bucket = await facility.bucket()
  const bytes = await (await bucket.get(key)).text()
  await bucket.delete(key)
  const number = ledger.numbers.get(lost)
  ledger.numbers.delete(lost)
  await ledger.upload()
  await ledger.expectRight()
  expect((await made(facility.admin.get('/data?q=-has:n'))).items).toMatchObject([{ id: lost }])
  expect(await made(facility.admin.post('/admin/reindex'))).toMatchObject({ reindexed: 0, more: false })

  await bucket.put(key, bytes)
  ledger.numbers.set(lost, number)
  expect(await made(facility.admin.post('/admin/reindex'))).toMatchObject({ reindexed: 1, more: false })
  await ledger.expectRight()
})
