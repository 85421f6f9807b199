// A seeded choice of the fault points. `npm run soak` tries them all.

import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { noise } from '../../routes/items/tus/fixtures.ts'
import { useFacility } from '../../support/facility.ts'
import { made } from '../permissions/world.ts'
import { explore } from './explore.ts'
import { expectStoredOnce, FLOWS, oneStep } from './flows.ts'
import { OPERATIONS } from './operations.ts'
import { buildRig, type Rig } from './rig.ts'

const facility = useFacility()
let rig: Rig

beforeAll(async () => {
  rig = await buildRig(facility)
})

const some = (count) => (points) =>
  Array.from(noise(count), (byte) => points.splice(byte % points.length, 1)[0])

it.each([
  ['one step, with a large document', 6],
  ['tus, in small chunks', 3],
  ['POST /data', 3],
  ['DELETE /trash/{id}', 2],
])('%s loses nothing at %i of its fault points', async (name, points) => {
  const findings = await explore(rig, FLOWS[name] ?? OPERATIONS[name], some(points))
  expect(findings).toMatchObject({ points, losses: [] })
})

async function under(fault, request) {
  await rig.rewind()
  await facility.planFault(fault)
  const reply = await request()
  return Object.assign(reply, { calls: await facility.settle() })
}

const reserve = () => rig.world.owner.post('/data')
const reserved = () => facility.sql("select id from items where state = 'pending'")
const ruling = ({ status, json, headers }) => [status, json.code, headers.get('retry-after')]

describe('a commit', () => {
  it.each([
    ['whose reply is lost', { effect: 'made' }],
    ['whose reply is lost, and whose first retry fails', { effect: 'made', times: 2 }],
    ['that arrives after its own retry', { effect: 'late' }],
  ])('%s is answered, and made once', async (_, fault) => {
    const reply = await under({ at: 1, ...fault }, reserve)
    expect(reply.status).toBe(201)
    expect(await reserved()).toEqual([{ id: reply.json.id }])
  })

  it('is given up after three tries', async () => {
    const reply = await under({ at: 1, times: 9 }, reserve)
    expect([...ruling(reply), reply.calls.length]).toEqual([503, 'storage_unavailable', '5', 4])
  })

  it('is not tried again when D1 is overloaded', async () => {
    const message = 'D1_ERROR: D1 DB is overloaded. Too many requests queued.'
    const reply = await under({ at: 1, message }, reserve)
    expect([...ruling(reply), reply.calls.length]).toEqual([503, 'storage_overloaded', '5', 2])
  })

  it('that is refused after a try of unknown outcome gets 503, and not the refusal', async () => {
    const forNobody = () => rig.world.callers["service's key"].post('/data?owner=stranger')
    expect((await under({}, forNobody)).status).toBe(403)
    expect(ruling(await under({ at: 1 }, forNobody))).toEqual([503, 'storage_unavailable', '5'])
  })

  it('that may have been made keeps its objects', async () => {
    const last = (await under({}, () => oneStep(rig.world.owner))).calls.length - 1
    const reply = await under({ at: last, times: 3, effect: 'made' }, () => oneStep(rig.world.owner))
    expect(reply.status).toBe(503)
    await expectStoredOnce(rig.world.owner, noise(1000))
  })
})

it('a download outlasts two failures of R2, and answers the third with 503', async () => {
  const download = () => rig.world.owner.get(rig.world.item.url)
  const at = (await under({}, download)).calls.findIndex(({ store }) => store === 'R2')
  expect((await under({ at, times: 2 }, download)).text).toBe('pixels')
  expect(ruling(await under({ at, times: 3 }, download))).toEqual([503, 'storage_unavailable', '5'])
})

it('a stale copy in KV is dropped though KV refuses at first', async () => {
  const { admin, callers, spare } = rig.world
  const revocations = async () =>
    (await made(callers["service's key"].get('/services/sem/revocations'))).items
  const revoke = () => admin.delete(spare.ticket.url)
  const at = (await under({}, revoke)).calls.findIndex(({ store }) => store === 'KV')
  await rig.rewind()
  await facility.advanceClock(1000)
  expect(await revocations()).not.toContain(spare.ticket.id)
  const { calls } = await under({ at }, revoke)
  expect(calls.filter(({ store }) => store === 'KV')).toHaveLength(2)
  expect(await revocations()).toContain(spare.ticket.id)
})

it('the sweep removes markers after an hour, more than a slice at a time', async () => {
  onTestFinished(() => rig.rewind())
  await made(reserve())
  const count = async () => (await facility.sql('select count(*) as n from commits'))[0].n
  await facility.sql(`with recursive many(n) as (select 1 union all select n + 1 from many where n < 26000)
    insert into commits select n, n from many`)
  await facility.sweep()
  expect(await facility.sql('select 1 from commits where at <= 26000 limit 1')).toEqual([])
  expect(await count()).toBeGreaterThan(0)
})
