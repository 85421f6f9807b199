import { globSync, rmSync, statSync } from 'node:fs'
import { Agent } from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, inject, it } from 'vitest'
import { formOf } from '../../routes/items/fixtures.ts'
import { noise, send, start } from '../../routes/items/tus/fixtures.ts'
import { listed } from '../../routes/search/fixtures.ts'
import { MIB, sha256 } from '../../support/bytes.ts'
import { problemsOf } from '../../support/check.ts'
import { Client } from '../../support/client.ts'
import { Command } from '../../support/command.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { made } from '../permissions/world.ts'

const KILLS = 20
const PASSWORD = 'the password of the admin'
const SIZES = [100, 20_000, 300_000, 5000, 2 * MIB]

const fileOf = (frame) => Buffer.concat([Buffer.from(`${frame}`), noise(SIZES[frame % SIZES.length], frame)])
// Large enough that a build takes several slices.
const documentOf = (frame, edit = 0) =>
  JSON.stringify({ frame, edit, notes: 'gold '.repeat(frame % 3 ? 1 : 10_000) })

/** Each returns the item's URL once the server has said that it has bytes and metadata. */
const WAYS = [
  async (client, frame) =>
    (await made(client.post('/data', formOf({ data: fileOf(frame), metadata: documentOf(frame) })))).url,
  async (client, frame) => {
    const item = await made(client.post('/data'))
    await made(client.put(item.metadata_url, documentOf(frame)))
    return (await made(client.put(item.url, fileOf(frame)))).url
  },
  async (client, frame) => {
    const bytes = fileOf(frame)
    const upload = await start(client, bytes.length)
    await made(client.put(`${upload.item}/metadata`, documentOf(frame)))
    await send(client, upload, await send(client, upload, 0, bytes.subarray(0, 50)), bytes.subarray(50))
    return upload.item
  },
]

it(`keeps every acknowledged item through ${KILLS} SIGKILLs in the middle of uploads, edits and builds`, async () => {
  const state = scratchFolder()
  const site = { url: '', agent: new Agent() }
  async function boot() {
    const server = new Command('test/system/soak/serve-build.ts', [join(inject('scratch'), 'build'), state], {
      MATISSE_ADMIN_PASSWORD: PASSWORD,
    })
    site.url = await server.printed(/listening on (http:\S+),/)
    return server
  }
  let server = await boot()
  const { token } = await made(
    new Client(site, { authorization: `Basic ${btoa(`admin:${PASSWORD}`)}` }).post('/sessions'),
  )
  const admin = new Client(site, { authorization: `Bearer ${token}` })

  const acknowledged = new Map<number, string>()
  /** For each frame, the number of its last edit that was acknowledged, and of the last that was sent. */
  const edits = new Map<number, { done: number; sent: number }>()
  const counts = { edits: 0, searches: 0, killedBuilds: 0 }
  let frames = 0

  async function edit() {
    const frame = [...acknowledged.keys()][(7 * counts.edits) % acknowledged.size]
    if (frame === undefined) return sleep(10)
    const known = edits.get(frame) ?? { done: 0, sent: 0 }
    edits.set(frame, known)
    await made(admin.put(`${acknowledged.get(frame)}/metadata`, documentOf(frame, ++known.sent)))
    known.done = known.sent
    counts.edits++
  }

  /** Keeps the shard at work. Whatever it answers must have all that was acknowledged before. */
  async function search() {
    const least = acknowledged.size
    const { status, json } = await admin.get('/data?q=has:frame&count=true&limit=1')
    if (status === 503) return sleep(100)
    expect(json.total).toBeGreaterThanOrEqual(least)
    counts.searches++
  }

  for (const [round, delay] of Array.from(noise(KILLS), (byte) => 4 * byte).entries()) {
    let killed = false
    const underWay = Promise.withResolvers<void>()
    const enough = acknowledged.size + 6
    const uploaders = [...WAYS, ...WAYS].map((store) => async () => {
      const frame = frames++
      acknowledged.set(frame, await store(admin, frame))
      if (acknowledged.size >= enough) underWay.resolve()
    })
    const working = Promise.all(
      [...uploaders, edit, search].map(async (work) => {
        try {
          while (!killed) await work()
        } catch (error) {
          // After the kill a request fails, but an answer that did arrive must still be right.
          if (!killed || (work === search && error.name === 'AssertionError')) throw error
        }
      }),
    )
    await Promise.race([underWay.promise.then(() => sleep(delay)), working])
    killed = true
    await server.kill()
    await working
    if (round % 4 === 3) await killBuild()
    server = await boot()
  }

  /** Throws the shard away, and kills the server as soon as it has begun to write a new one. */
  async function killBuild() {
    const shardFiles = () => globSync(join(state, '**/*-Shard/*.sqlite*'))
    expect(shardFiles()).not.toEqual([])
    for (const file of shardFiles()) rmSync(file)
    const building = await boot()
    const searching = admin.get('/data').then(
      ({ status }) => status === 200,
      () => false,
    )
    const sizeOf = (file) => statSync(file, { throwIfNoEntry: false })?.size ?? 0
    await expect.poll(() => shardFiles().some((file) => sizeOf(file) > 100_000), { interval: 2 }).toBe(true)
    await building.kill()
    if (!(await searching)) counts.killedBuilds++
  }

  while ((await made(admin.post('/admin/reindex'))).more);
  // An item that was cut off may be there too, but then it is whole.
  let unacknowledged = 0
  for (let frame = 0; frame < frames; frame++) {
    const { items } = await made(admin.get(`/data?q=frame=${frame}&fields=edit`))
    const id = acknowledged.get(frame)?.split('/').at(-1)
    if (id)
      expect(
        items.map((item) => item.id),
        `frame ${frame}`,
      ).toEqual([id])
    else unacknowledged += items.length
    for (const item of items) {
      expect(sha256((await admin.get(item.url)).bytes), `frame ${frame}`).toBe(sha256(fileOf(frame)))
      const { done, sent } = edits.get(frame) ?? { done: 0, sent: 0 }
      const indexed = Number(item.fields.edit[0])
      expect(indexed >= done && indexed <= sent, `edit ${indexed} of frame ${frame}`).toBe(true)
      expect((await admin.get(item.metadata_url)).text).toBe(documentOf(frame, indexed))
    }
  }
  const totalOf = async (q) => (await made(admin.get(`/data?count=true&q=${q}`))).total
  const stored = await listed(admin, '/admin/backup/items')
  expect(await totalOf('')).toBe(stored.length)
  expect(await totalOf('gold')).toBe(acknowledged.size + unacknowledged)
  expect(Object.values(counts)).not.toContain(0)
  expect(await problemsOf(admin)).toEqual([])
  const cutOff = frames - acknowledged.size
  console.log(
    JSON.stringify({ kills: KILLS, acknowledged: acknowledged.size, cutOff, unacknowledged, ...counts }),
  )
})
