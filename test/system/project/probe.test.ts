// Budgets are upper bounds, so they would all pass if the probe stopped counting.

import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { type Runtime, startRuntime } from '../../../cli/serve/runtime.ts'
import { probed, readBuild, scratchFolder } from '../../support/deployment.ts'

const WORKER = `
const routes = {
  async chain({ DB }) {
    await DB.prepare('INSERT INTO numbers VALUES (1), (2) RETURNING n').raw()
    await DB.batch([DB.prepare('SELECT 1'), DB.prepare('SELECT 2')])
    return DB.prepare('SELECT n FROM numbers').first('n')
  },
  overlap: ({ DB }) => Promise.all([DB.prepare('SELECT 1').all(), DB.prepare('SELECT 2').run()]),
  objects: ({ BUCKET, EDGE }) => Promise.all([BUCKET.head('key'), EDGE.get('key')]),
  async count({ EDGE }) {
    const count = Number(await EDGE.get('count'))
    await EDGE.put('count', String(count + 1))
    return count
  },
  async queries({ DB }, count) {
    for (let i = 0; i < count; i++) await DB.prepare('SELECT 1').all()
  },
  async calls({ EDGE }, count) {
    for (let i = 0; i < count; i++) await EDGE.get('key')
  },
  async heads({ BUCKET }, count) {
    for (let i = 0; i < count; i++) await BUCKET.head('key')
  },
  parameter: ({ DB }, bytes) => DB.batch([DB.prepare('SELECT length(?)').bind('é'.repeat(bytes / 2))]),
  written: ({ DB }, bytes) => DB.prepare('UPDATE numbers SET n = ? || ? WHERE 0').bind(...Array(2).fill('x'.repeat(bytes / 2))).run(),
  read: ({ DB }, bytes) => DB.batch([DB.prepare('SELECT hex(zeroblob(?1)) a, hex(zeroblob(?1)) b').bind(Math.ceil(bytes / 4))]),
  keys: ({ BUCKET }, count) => BUCKET.delete(Array.from({ length: count }, (_, i) => 'key' + i)),
  copies: ({ EDGE }, count) => Promise.all(Array.from({ length: count }, () => EDGE.put('copy' + count, ''))),
  puts: ({ BUCKET }, count) => Promise.all(Array.from({ length: count }, () => BUCKET.put('put' + count, ''))),
  now: async () => Date.now(),
}
export default {
  async fetch(request, env) {
    const [route, amount] = request.url.split('/').slice(3)
    return Response.json(await routes[route](env, Number(amount)).then((value) => (amount ? 'done' : value), () => 'failed'))
  },
}`

let runtime: Runtime

beforeAll(async () => {
  const build = probed({
    ...readBuild(),
    modules: [{ type: 'ESModule', path: 'index.js', contents: WORKER }],
  })
  runtime = await startRuntime(build, {}, scratchFolder(), console.error)
  await (await runtime.miniflare.getD1Database('DB')).exec('CREATE TABLE numbers (n)')
})

afterAll(() => runtime.miniflare.dispose())

async function call(path, init = {}) {
  const response = await runtime.miniflare.dispatchFetch(`http://localhost/${path}`, init)
  return { value: await response.json(), ...JSON.parse(response.headers.get('probe-cost')) }
}

const set = (settings) =>
  call('', { method: 'POST', headers: { 'cf-probe': 'control' }, body: JSON.stringify(settings) })

describe('the probe', () => {
  it('counts sequential trips and their rows', async () => {
    const cost = await call('chain')
    expect(cost).toMatchObject({ value: 1, trips: 3, storageCalls: 3, rowsWritten: 2, mostRowsWritten: 2 })
    expect(cost.rowsRead).toBeGreaterThanOrEqual(2)
  })

  it('counts overlapping calls as one trip', async () => {
    expect(await call('overlap')).toMatchObject({ trips: 1, storageCalls: 2 })
  })

  it('counts KV and R2 as calls, but not as trips', async () => {
    expect(await call('objects')).toMatchObject({ trips: 0, storageCalls: 2 })
  })

  it('makes KV stale or failing, and then working again', async () => {
    const seen = []
    for (const kv of ['working', 'stale', 'stale', 'failing', 'working']) {
      await set({ kv, clockOffset: seen.length * 1000 })
      seen.push((await call('count')).value)
    }
    expect(seen).toEqual([0, 1, 1, 'failed', 2])
  })

  it.each([
    ['calls to D1', 'queries', 1000, 1001],
    ['calls to KV', 'calls', 1000, 1001],
    ['calls to bindings', 'heads', 30_000, 30_001],
    ['parameter', 'parameter', 2_000_000, 2_000_002],
    ['row', 'written', 2_000_000, 2_000_002],
    ['row', 'read', 2_000_000, 2_000_002],
    ['delete', 'keys', 1000, 1001],
    ['KV key', 'copies', 1, 2],
    ['R2 key', 'puts', 1, 2],
  ])(
    'holds to the limit on a %s (%s), and reports it though the Worker says nothing',
    async (what, route, most, over) => {
      expect((await call(`${route}/${most}`)).value).toBe('done')
      expect((await call(`${route}/${over}`)).value).toBe('failed')
      const { violations } = (await set({ report: true })).value
      expect(violations).toEqual([expect.stringMatching(`^GET /${route}/${over}: .*${what}`)])
    },
  )

  it('shifts the clock', async () => {
    await set({ clockOffset: 0 })
    const before = await call('now')
    await set({ clockOffset: 86_400_000 })
    expect((await call('now')).value - before.value).toBeGreaterThanOrEqual(86_400_000)
  })
})
