import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR } from '../../../src/time.ts'
import { problemsOf } from '../../support/check.ts'
import { made } from '../../system/permissions/world.ts'
import { LASTING, SHARD, useLedger } from './ledger.ts'

const ledger = useLedger()
const { facility } = ledger

beforeAll(() => ledger.upload({ fillsASlice: true }))

const inShard = (text) => () => facility.shardSql(SHARD, text)

/** Makes a change of which the shard never hears. */
const unannounced = (change) => async () => {
  const id = await ledger.upload()
  await ledger.expectRight()
  const [{ seq }] = await facility.sql('select max(seq) as seq from changes')
  await change(id)
  await facility.sql('delete from changes where seq > ?', seq)
}

async function wipe() {
  await facility.wipeShard(SHARD)
  // The shard of a new item may rightly be empty still.
  await facility.advanceClock(HOUR)
}

async function garbleState() {
  await facility.shardSql(SHARD, "update state set json = '{'")
  await facility.advanceClock(HOUR)
}

async function stallBuild() {
  await ledger.upload({ fillsASlice: true })
  await ledger.beginBuild()
  await facility.advanceClock(HOUR)
}

const ALTER_A_PAGE = `update pages set bytes = cast(replace(bytes, 'gold', 'lead') as blob) where instr(bytes, 'gold')`

const DAMAGE: [string, string, () => Promise<unknown>][] = [
  ['is gone', 'index_missing', wipe],
  ['cannot read its own state', 'index_missing', garbleState],
  ['has stopped in its build', 'index_behind', stallBuild],
  ['has an altered page', 'index_wrong', inShard(ALTER_A_PAGE)],
  ['has lost a page', 'index_wrong', inShard('delete from pages where id = (select max(id) from pages)')],
  ['has lost a block', 'index_wrong', inShard('delete from blocks where id = (select max(id) from blocks)')],
  ['has lost a table', 'index_wrong', inShard('drop table pages')],
  [
    'has lost words',
    'index_wrong',
    inShard('delete from words where rowid = (select max(rowid) from words)'),
  ],
  ['has a stale item', 'index_wrong', unannounced((id) => ledger.edit(id))],
  ['lacks an item', 'index_wrong', unannounced(() => ledger.upload())],
  ['has a stray item', 'index_wrong', unannounced((id) => ledger.trash(id))],
]

const aboutShards = async (...args) =>
  (await problemsOf(facility.admin, ...args))
    .filter(({ kind }) => kind.startsWith('index'))
    .map(({ kind, subject }) => `${kind} ${subject}`)

async function reindex() {
  while ((await made(facility.admin.post('/admin/reindex'))).more);
}

describe('the check finds a shard that', () => {
  it.each(DAMAGE)('%s, as %s, and a reindex rebuilds it', async (_, kind, damage) => {
    await damage()
    expect(new Set(await aboutShards())).toEqual(new Set([`${kind} shards/${SHARD}`]))
    await reindex()
    expect(ledger.judge(await ledger.search())).toBe(true)
    expect(await aboutShards()).toEqual([])
  })

  it('does not answer', async () => {
    await facility.planFault({ of: 'calls to shards', at: 0, message: 'The shard is overloaded.' })
    expect(await aboutShards()).toEqual([`index_failing shards/${SHARD}`])
  })
})

it.each([
  ['a repair and the sweep', async () => aboutShards('deep=true', 'POST').then(() => facility.sweep())],
  ['the check and the sweep', async () => aboutShards().then(() => facility.sweep())],
])('%s rebuild a shard that is wrong', async (_, mend) => {
  await unannounced((id) => ledger.edit(id))()
  await mend()
  await ledger.expectRight()
  expect(await aboutShards()).toEqual([])
})

it('does not throw a shard away because D1 failed during the check', async () => {
  await facility.planFault({ of: 'shards', at: 0, ...LASTING })
  expect(await aboutShards()).toContain(`index_failing shards/${SHARD}`)
  await facility.settle()
  expect(await made(facility.admin.post('/admin/reindex'))).toMatchObject({ reindexed: 0 })
})
