import { Agent } from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, inject, it } from 'vitest'
import { formOf } from '../../routes/items/fixtures.ts'
import { noise, send, start } from '../../routes/items/tus/fixtures.ts'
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
// Every third is too large for a row.
const documentOf = (frame) => JSON.stringify({ frame, notes: 'gold '.repeat(frame % 3 ? 1 : 4000) })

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

it(`keeps every acknowledged item through ${KILLS} SIGKILLs under concurrent uploads`, async () => {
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
  let frames = 0
  for (const delay of Array.from(noise(KILLS), (byte) => 4 * byte)) {
    let killed = false
    const underWay = Promise.withResolvers<void>()
    const enough = acknowledged.size + 6
    const uploading = Promise.all(
      [...WAYS, ...WAYS].map(async (store) => {
        try {
          for (;;) {
            const frame = frames++
            acknowledged.set(frame, await store(admin, frame))
            if (acknowledged.size >= enough) underWay.resolve()
          }
        } catch (error) {
          if (!killed) throw error
        }
      }),
    )
    await Promise.race([underWay.promise.then(() => sleep(delay)), uploading])
    killed = true
    await server.kill()
    await uploading
    server = await boot()
  }

  // An item that was cut off may be there too, but then it is whole.
  let unacknowledged = 0
  for (let frame = 0; frame < frames; frame++) {
    const { items } = await made(admin.get(`/data?q=frame=${frame}`))
    const id = acknowledged.get(frame)?.split('/').at(-1)
    if (id)
      expect(
        items.map((item) => item.id),
        `frame ${frame}`,
      ).toEqual([id])
    else unacknowledged += items.length
    for (const item of items) {
      expect(sha256((await admin.get(item.url)).bytes), `frame ${frame}`).toBe(sha256(fileOf(frame)))
      expect((await admin.get(item.metadata_url)).text).toBe(documentOf(frame))
    }
  }
  expect(await problemsOf(admin)).toEqual([])
  const cutOff = frames - acknowledged.size
  console.log(JSON.stringify({ kills: KILLS, acknowledged: acknowledged.size, cutOff, unacknowledged }))
})
