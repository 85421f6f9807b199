// Fails the calls between the Worker, the shards, D1 and R2.

import { beforeAll, describe, expect, it } from 'vitest'
import { ticketFor } from '../../routes/items/fixtures.ts'
import { problemsOf } from '../../support/check.ts'
import type { Fault } from '../../support/deployment.ts'
import { made } from '../../system/permissions/world.ts'
import { LASTING, SHARD, useLedger } from './ledger.ts'

const ledger = useLedger()
const { facility } = ledger
let edited: string
let newest: string

beforeAll(async () => {
  await ledger.upload({ fillsASlice: true })
  await ledger.upload({ fillsASlice: true })
  edited = await ledger.upload()
  newest = await ledger.upload()
})

async function change() {
  await ledger.trash(newest)
  await ledger.edit(edited)
  newest = await ledger.upload({ fillsASlice: true })
  await ledger.edit(edited)
}

const WORK: Record<string, [Fault['of'], prepare: () => Promise<void>, leastCalls: number]> = {
  'a catch-up': ['shards', change, 3],
  'a build': ['shards', () => facility.wipeShard(SHARD), 8],
  'a search': ['calls to shards', () => ledger.edit(edited), 2],
}

describe.each(Object.keys(WORK))('a search is right or 503, and right afterwards, if in %s', (name) => {
  const [of, prepare, leastCalls] = WORK[name]

  async function searchUnder(fault: Fault) {
    await prepare()
    await facility.planFault({ of, ...fault })
    const reply = await ledger.search()
    const calls = await facility.settle()
    const isAnswered = ledger.judge(reply)
    await ledger.expectRight()
    return { calls, isAnswered }
  }

  it.each([
    ['any one call fails once', {}, true],
    ['all calls fail from any one on', LASTING, false],
    of === 'shards'
      ? ['the shard is killed at any call', { fatal: true }, false]
      : ['the answer to any call is lost', { effect: 'made' }, true],
  ])('%s', async (_, fault, isAbsorbed) => {
    const { calls } = await searchUnder({})
    expect(calls.length).toBeGreaterThanOrEqual(leastCalls)
    const answered = []
    for (const at of calls.keys()) answered.push((await searchUnder({ ...fault, at })).isAnswered)
    expect(answered).toEqual(calls.map(() => isAbsorbed))
    expect(await problemsOf(facility.admin)).toEqual([])
  })
})

it.each(['/data', '/data.csv', '/facets', '/facets?keys=n', '/fields', '/export?q=gold'])(
  '%s is 503 while one shard cannot catch up',
  async (path) => {
    await ledger.edit(edited)
    await facility.planFault({ of: 'shards', at: 0, ...LASTING })
    const { status, json, headers } = await facility.admin.get(path)
    expect([status, json.code, headers.has('retry-after')]).toEqual([503, 'index_unavailable', true])
  },
)

it.each([
  ['calls to shards fail', { of: 'calls to shards', ...LASTING }],
  ['calls to shards hang', { of: 'calls to shards', times: 1e9, hangs: true }],
  ["the shards' own calls hang", { of: 'shards', times: 1e9, hangs: true }],
] as const)('uploads, edits, downloads, sign-in and tickets work while %s', async (_, fault) => {
  await facility.planFault({ ...fault, at: 0 })
  // A write wakes its shard at most once a second.
  await facility.advanceClock(1000)
  const id = await ledger.upload()
  const searching = ledger.search()
  await expect.poll(() => facility.callsSoFar()).not.toEqual([])

  await ledger.edit(id)
  await made(facility.admin.patch(`/data/${id}/info`, { name: 'renamed' }))
  expect((await facility.admin.get(`/data/${id}`)).text).toBe('x')
  const ticket = await ticketFor(facility, await facility.user(), await facility.service())
  await made(ticket.post('/data'))
  await ledger.trash(id)
  await facility.settle()
  expect([200, 503]).toContain((await searching).status)
  await ledger.expectRight()
})
