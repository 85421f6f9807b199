import { Readable } from 'node:stream'
import { expect } from 'vitest'
import { formOf } from '../../routes/items/fixtures.ts'
import { create, head, metadata, noise, PART, patch } from '../../routes/items/tus/fixtures.ts'
import { MIB, sha256 } from '../../support/bytes.ts'
import type { Reply } from '../../support/reply.ts'
import { made } from '../permissions/world.ts'
import type { Scenario } from './explore.ts'
import type { Rig } from './rig.ts'

const ONCE = { headers: { 'idempotency-key': 'frame-1' } }
const SMALL = noise(1000)
const DOCUMENT = JSON.stringify({ sample: 'olivine', notes: 'gold '.repeat(3400) })

type Ask = (request: () => Promise<Reply>) => Promise<Reply>

/** A client that sends a request again after a 5xx, and takes any 4xx for the end. */
function patiently({ facility }: Rig, steps: (ask: Ask) => Promise<unknown>) {
  return async () => {
    const replies: Reply[] = []
    await steps(async (request) => {
      for (let tries = 0; tries < 2; tries++) {
        const reply = await request()
        replies.push(reply)
        if (reply.status < 400) return reply
        expect(reply.status, reply.text).toBeGreaterThanOrEqual(500)
        await facility.advanceClock(1000)
      }
      throw new Error('One fault failed two requests.')
    })
    return replies
  }
}

/** Search finds one item, which has these bytes and the document. */
export async function expectStoredOnce(client, bytes, query = 'sample=olivine') {
  const { items } = await made(client.get(`/data?${new URLSearchParams({ q: query })}`))
  expect(items.map((item) => item.sha256)).toEqual([sha256(bytes)])
  expect(sha256((await client.get(items[0].url)).bytes)).toBe(sha256(bytes))
  expect((await client.get(items[0].metadata_url)).text === DOCUMENT, 'the document').toBe(true)
  expect((await made(client.get(`${items[0].metadata_url}/revisions`))).items).toHaveLength(1)
  const changes = (await made(client.get('/changes'))).items.filter((change) =>
    JSON.stringify(change).includes(items[0].id),
  )
  expect(changes.length).toBeLessThanOrEqual(2)
}

const storing =
  (bytes, steps): Scenario =>
  async (rig) => ({
    act: patiently(rig, (ask) => steps(rig.world.owner, bytes, ask)),
    async verify() {
      await expectStoredOnce(rig.world.owner, bytes)
      const { items } = await made(rig.world.owner.get('/data'))
      const sizes = items.map(({ size }) => size)
      // tus cannot tell a repeated creation from a new one, and an empty file is stored by its creation.
      expect(bytes.length > 0 ? sizes : [...new Set(sizes)]).toEqual([bytes.length, 'pixels'.length])
    },
  })

export const oneStep = (client, bytes = SMALL, document = DOCUMENT) =>
  client.post('/data', formOf({ data: bytes, metadata: document }), ONCE)

const inSteps = (framed) => async (client, bytes, ask) => {
  const item = (await ask(() => client.post('/data', undefined, ONCE))).json
  await ask(() => client.put(item.metadata_url, DOCUMENT))
  await ask(() => client.put(item.url, framed(bytes)))
}

/** As tus has it: after a failure, ask where the upload is. A full offset is the acknowledgement. */
const resumably = (ends) => async (client, bytes, ask) => {
  const created = await ask(() => create(client, bytes.length, metadata({ sha256: sha256(bytes) })))
  const upload = { url: created.headers.get('location') }
  for (const end of ends) {
    let offset = ends[ends.indexOf(end) - 1] ?? 0
    let tries = 0
    await ask(async () => {
      if (tries++ > 0) {
        const found = await head(client, upload)
        offset = Number(found.headers.get('upload-offset'))
        if (found.status !== 200 || offset === end) return found
      }
      return patch(client, upload, offset, bytes.subarray(offset, end))
    })
  }
  await ask(() => client.put(`${created.headers.get('matisse-item')}/metadata`, DOCUMENT))
}

const restoring: Scenario = async (rig) => {
  const { admin, owner } = rig.world
  await made(oneStep(owner))
  const parts = []
  for (const part of ['users', 'services', 'items', 'revisions']) {
    parts.push([part, (await made(admin.get(`/admin/backup/${part}`))).items])
  }
  const files = { [sha256(SMALL)]: SMALL, [sha256('pixels')]: 'pixels' }
  for (const revision of parts.at(-1)[1]) revision.base64 ??= Buffer.from(DOCUMENT).toString('base64')
  await rig.emptied()
  const beginning = {
    format: 1,
    backup: sha256(''),
    last_item_seq: 99,
    last_change_seq: 99,
    last_audit_seq: 0,
  }
  return {
    act: patiently(rig, async (ask) => {
      await ask(() => admin.post('/admin/restore', beginning))
      for (const [part, items] of parts) await ask(() => admin.post(`/admin/restore/${part}`, { items }))
      const { awaited } = (await ask(() => admin.get('/admin/restore'))).json
      for (const item of awaited) await ask(() => admin.put(item.url, files[item.sha256]))
      await ask(() => admin.post('/admin/reindex'))
      await ask(() => admin.post('/admin/restore/finish'))
    }),
    async verify() {
      await expectStoredOnce(admin, SMALL)
      expect((await made(admin.get('/data'))).items).toHaveLength(2)
    },
  }
}

/** The sweep has an item in the trash and an unfinished upload to remove, and an item to leave alone. */
const sweeping: Scenario = async (rig) => {
  const { admin, owner, item } = rig.world
  await made(oneStep(owner))
  await made(owner.delete(item.url))
  await made(patch(owner, { url: (await create(owner, 9)).headers.get('location') }, 0, 'pix'))
  await rig.facility.sql(
    'update items set expires_at = 1 where expires_at is not null; update uploads set expires_at = 1',
  )
  return {
    act: patiently(rig, (ask) => ask(() => admin.post('/admin/sweep'))),
    async verify() {
      await expectStoredOnce(owner, SMALL)
      const left = 'select (select count(*) from items) as items, (select count(*) from uploads) as uploads'
      expect(await rig.facility.sql(left)).toEqual([{ items: 1, uploads: 0 }])
    },
  }
}

/** What takes several requests, or several stores. */
export const FLOWS: Record<string, Scenario> = {
  'one step, with a large document': storing(SMALL, (client, _bytes, ask) => ask(() => oneStep(client))),
  'reserve, describe and fill': storing(
    noise(3 * MIB),
    inSteps((bytes) => bytes),
  ),
  'a PUT that goes to R2 in parts': storing(
    noise(5 * MIB + 1),
    inSteps((bytes) => Readable.from([bytes])),
  ),
  'tus, in small chunks': storing(SMALL, resumably([400, 1000])),
  'tus, in parts and a tail': storing(noise(PART + 1000), resumably([PART + 400, PART + 1000])),
  'tus, with an empty file': storing(noise(0), resumably([])),
  'a restore': restoring,
  'the sweep': sweeping,
}
