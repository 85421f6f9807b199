import { expect, it } from 'vitest'
import { writePng } from '../../../src/formats/pictures/write-png.ts'
import { pixelsOf } from '../../formats/example.ts'
import { problemsOf } from '../../support/check.ts'
import { LONG_SESSIONS, useFacility } from '../../support/facility.ts'
import { store, sweepAfter } from './fixtures.ts'

const facility = useFacility({ vars: LONG_SESSIONS })

const png = (width, height) =>
  Buffer.from(
    writePng(
      { width, height, channels: 1 },
      Uint8ClampedArray.from({ length: width * height }, (_, at) => at % 251),
    ),
  )

// An SMV file, which no browser can show.
const frame = Buffer.concat([
  Buffer.from(
    '{\nHEADER_BYTES=512;\nDIM=2;\nBYTE_ORDER=little_endian;\nTYPE=unsigned_short;\nSIZE1=40;\nSIZE2=30;\n}\n'.padEnd(
      512,
    ),
  ),
  Buffer.from(Uint16Array.from({ length: 1200 }, (_, at) => at).buffer),
])

async function drawingsOf({ id }) {
  const [{ object_key }] = await facility.sql('select object_key from items where id = ?', id)
  return async () => (await facility.objects()).filter((key) => key.startsWith(`drawings/${object_key}/`))
}

it.each([
  [
    [1280, 960],
    [320, 240],
  ],
  [
    [100, 3200],
    [10, 320],
  ],
  [
    [64, 48],
    [64, 48],
  ],
])('draws an image of %j at %j', async (size, drawn) => {
  const reply = await facility.admin.get(`${(await store(facility.admin, png(...size))).url}/thumbnail`)
  const { width, height } = pixelsOf(reply.bytes)
  expect([reply.headers.get('content-type'), width, height]).toEqual(['image/png', ...drawn])
})

it.each([
  ['a thumbnail', png(640, 480), 200],
  ['a refusal', png(640, 480).subarray(0, 300), 422],
])('keeps %s, which then costs what a download does', async (_, bytes, status) => {
  const { url } = await store(facility.admin, bytes)
  const [first, second] = [
    await facility.admin.get(`${url}/thumbnail`),
    await facility.admin.get(`${url}/thumbnail`),
  ]
  expect([first.status, second.status]).toEqual([status, status])
  const [drawn, kept] = [first, second].map((reply) => (status === 200 ? reply.bytes : reply.json.detail))
  expect(kept).toEqual(drawn)
  expect(second.storageCalls).toBe((await facility.admin.get(url)).storageCalls)
  expect(first.storageCalls).toBeGreaterThan(second.storageCalls)
})

it('keeps to one write a second when several ask for a new thumbnail at once', async () => {
  const { url } = await store(facility.admin, png(640, 480))
  const replies = await Promise.all(Array.from({ length: 6 }, () => facility.admin.get(`${url}/thumbnail`)))
  // The facility also fails this file if R2's limit was broken.
  expect(new Set(replies.map(({ status, bytes }) => `${status} ${bytes.length}`))).toEqual(
    new Set([`200 ${replies[0].bytes.length}`]),
  )
})

it('draws again what an earlier release has kept', async () => {
  const item = await store(facility.admin, png(64, 48))
  const drawn = await facility.admin.get(`${item.url}/thumbnail`)
  const [key] = await (await drawingsOf(item))()
  await (await facility.bucket()).put(key, 'old', { customMetadata: { version: '1' } })
  await facility.advanceClock(2000)
  expect((await facility.admin.get(`${item.url}/thumbnail`)).bytes).toEqual(drawn.bytes)
})

it('keeps the preview of a public item only, and shows it to nobody once that is private again', async () => {
  const item = await store(facility.admin, frame)
  const drawings = await drawingsOf(item)
  const own = await facility.admin.get(`${item.url}/preview`)
  expect(await drawings()).toEqual([])
  await facility.admin.put(`${item.url}/sharing`, { public_from: '2020-01-01T00:00:00Z' })
  await facility.anonymous.get(`${item.url}/preview`)
  expect(await facility.anonymous.get(`${item.url}/preview`)).toMatchObject({
    bytes: own.bytes,
    storageCalls: 2,
  })
  await facility.admin.put(`${item.url}/sharing`, { public_from: null })
  expect((await facility.anonymous.get(`${item.url}/preview`)).status).toBe(401)
})

it('passes the check with drawings, and deletes them with their file', async () => {
  const item = await store(facility.admin, png(64, 48))
  const drawings = await drawingsOf(item)
  await facility.admin.get(`${item.url}/thumbnail`)
  expect([(await drawings()).length, await problemsOf(facility.admin)]).toEqual([1, []])
  await facility.admin.delete(item.url)
  await facility.admin.delete(`/trash/${item.id}`)
  await sweepAfter(facility, 1)
  expect(await drawings()).toEqual([])
})
