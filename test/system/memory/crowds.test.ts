import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { PassThrough, Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import {
  checksum,
  expectStored,
  noise,
  offsetOf,
  openPatch,
  patch,
  send,
  start,
} from '../../routes/items/tus/fixtures.ts'
import { multiply, storeWith } from '../../routes/search/export/fixtures.ts'
import { MIB, sha256 } from '../../support/bytes.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { wrappedIn } from '../../support/wrapped.ts'

const stalling = readFileSync(join(import.meta.dirname, 'stalling.js'), 'utf8')
const facility = useFacility({ alter: wrappedIn(stalling) })

let ada: User
const reserve = async () => (await ada.post('/data')).json.url
const LARGE_DOCUMENT = Array.from({ length: 3000 }, (_, n) => `key${n} = ${n} kV\n`).join('')
// Every value repeats the long path, so that 5 kB make an index of some megabytes.
const SWELLING_DOCUMENT = `${`{"${'k'.repeat(100)}":`.repeat(5)}[${'1,'.repeat(2000)}1]${'}'.repeat(5)}`
const FILE = noise(9 * MIB)

function form(data, metadata) {
  const body = new FormData()
  if (metadata) body.set('metadata', new Blob([metadata]), 'scan.txt')
  body.set('data', new Blob([data]), 'scan.dat')
  return body
}

async function store(data, metadata?) {
  return (await ada.post('/data', form(data, metadata))).json.url
}

/** 2000 × 2000 black pixels, without compression. */
function tiff() {
  const file = Buffer.alloc(128 + 2000 * 2000)
  file.write('49492a00080000000400', 'hex')
  const entries = [256, 2000, 257, 2000, 258, 8, 273, 128]
  for (let at = 0; at < 4; at++) {
    const words = Uint32Array.of(entries[2 * at] + (4 << 16), 1, entries[2 * at + 1])
    file.set(new Uint8Array(words.buffer), 10 + 12 * at)
  }
  return file
}

let image: string
let spectrum: string
let described: string
beforeAll(async () => {
  ada = await facility.user('ada')
  image = await store(tiff())
  spectrum = await store('1 2\n'.repeat(200_000))
  described = await store('x', LARGE_DOCUMENT)
})

/** It can only err towards yes, on a machine that is too slow to have answered. */
const isWaiting = (reply) => Promise.race([reply.then(() => false), sleep(1000, true)])

async function expectEverydayWork() {
  const item = await store(noise(300_000), 'voltage = 15 kV')
  expect((await ada.get(`${item}/metadata/fields`)).json.items).toHaveLength(1)
  await send(ada, await start(ada, 1000), 0, noise(1000))
}

describe('while a large preview is being drawn', () => {
  const page = (item) =>
    facility.anonymous.get(item.replace('/data/', '/console/items/'), {
      headers: { cookie: `matisse=${ada.token}` },
    })

  it.each([
    ['another preview', 200, () => ada.get(`${image}/preview`)],
    ['a large document', 201, async () => ada.put(`${await reserve()}/metadata`, LARGE_DOCUMENT)],
    [
      'a small document with a large index',
      201,
      async () => ada.put(`${await reserve()}/metadata`, SWELLING_DOCUMENT),
    ],
    ['a one-step upload with a large document', 201, () => ada.post('/data', form('x', LARGE_DOCUMENT))],
    ['the fields of a large document', 200, () => ada.get(`${described}/metadata/fields`)],
    ['the page of a long spectrum', 200, () => page(spectrum)],
    ['a large roster', 200, () => facility.admin.post('/users?dry_run', `id\nbo${' '.repeat(100_000)}\n`)],
  ])('%s waits its turn, and everyday work does not', async (_what, status, request) => {
    onTestFinished(() => facility.anonymous.get('/go-on'))
    const drawing = ada.get(`${image}/preview?stall`)
    await expect.poll(async () => (await facility.anonymous.get('/stalled')).json).toBe(true)
    const reply = request()
    await expectEverydayWork()
    expect(await isWaiting(reply)).toBe(true)
    await facility.anonymous.get('/go-on')
    expect([(await drawing).status, (await reply).status]).toEqual([200, status])
  })
})

/** As many uploads as may hold a part each, which have sent 2 MiB and then stopped. */
async function stalledUploads(headers = {}) {
  const stalled = await Array.fromAsync({ length: 4 }, async () => {
    const upload = await start(ada, FILE.length)
    return { upload, ...(await openPatch(ada, upload, 0, FILE.subarray(0, 2 * MIB), headers)) }
  })
  onTestFinished(() => Promise.all(stalled.map(({ cut }) => cut())))
  await sleep(500)
  return stalled
}

describe('while stalled uploads hold all the room for parts', () => {
  it.each([
    ['a tus chunk', 204, async () => patch(ada, await start(ada, FILE.length), 0, FILE)],
    ['a one-step upload', 201, () => ada.post('/data', form(FILE, LARGE_DOCUMENT))],
    ['a PUT of unknown length', 201, async () => ada.put(await reserve(), Readable.from([FILE]))],
  ])('%s waits until one of them ends, and other work goes on', async (_what, status, request) => {
    const [first] = await stalledUploads()
    const reply = request()
    await expectEverydayWork()
    expect((await ada.get(`${image}/preview`)).status).toBe(200)
    expect((await ada.put(await reserve(), FILE)).json.sha256).toBe(sha256(FILE))
    expect(await isWaiting(reply)).toBe(true)
    first.body.end(FILE.subarray(2 * MIB))
    expect([(await first.reply).status, (await reply).status]).toEqual([204, status])
  })

  it('leaves them alone for as long as nobody waits', async () => {
    const [first] = await stalledUploads()
    await facility.advanceClock(120_000)
    expect(await isWaiting(first.reply)).toBe(true)
    first.body.end(FILE.subarray(2 * MIB))
    expect((await first.reply).status).toBe(204)
  })

  it('leaves one alone that is slow but steady, although another waits', async () => {
    const [steady, ...others] = await stalledUploads()
    const trickle = (step) => {
      for (const { body } of [steady, ...others])
        body.write(FILE.subarray((2 + step) * MIB, (3 + step) * MIB))
      return sleep(500)
    }
    const waiting = patch(ada, await start(ada, FILE.length), 0, FILE)
    for (const step of [0, 1]) {
      await facility.advanceClock(20_000)
      await trickle(step)
    }
    steady.body.end(FILE.subarray(4 * MIB))
    expect([(await steady.reply).status, (await waiting).status]).toEqual([204, 204])
  })

  it.each([
    ['keeps what has arrived', {}, true],
    ['keeps nothing that awaits its checksum', checksum(FILE), false],
  ])('ends one that has stalled for long, and %s', async (_what, headers, keeps) => {
    const stalled = await stalledUploads(headers)
    await facility.advanceClock(31_000)
    const next = await start(ada, FILE.length)
    const sending = send(ada, next, 0, FILE)
    const { upload, reply } = await Promise.any(
      stalled.map(async (one) => ({ ...one, reply: await one.reply })),
    )
    expect([reply.status, reply.json.code, reply.headers.get('retry-after')]).toEqual([503, 'busy', '5'])
    await sending
    await expectStored(ada, next, FILE)
    const offset = await offsetOf(ada, upload)
    expect(offset > 0).toBe(keeps)
    await send(ada, upload, offset, FILE.subarray(offset))
    await expectStored(ada, upload, FILE)
  })
})

it('ends a stalled body that keeps another waiting', async () => {
  const document = 'x'.repeat(MIB)
  const stalled = await Array.fromAsync({ length: 7 }, async () => {
    const body = new PassThrough()
    body.write('x')
    onTestFinished(() => void body.destroy(new Error('The test is over.')))
    const headers = { 'content-length': String(MIB) }
    return { reply: ada.put(`${await reserve()}/metadata`, body, { headers }).catch(() => undefined) }
  })
  await sleep(500)
  const reply = ada.put(`${await reserve()}/metadata`, document)
  expect(await isWaiting(reply)).toBe(true)
  await facility.advanceClock(31_000)
  expect((await Promise.race(stalled.map(({ reply }) => reply))).json.code).toBe('busy')
  expect((await reply).status).toBe(201)
})

it('stores a crowd of uploads that each need room for a document and for parts', async () => {
  const metadata = LARGE_DOCUMENT + '#'.repeat(900_000)
  const replies = await Promise.all(Array.from({ length: 10 }, () => ada.post('/data', form(FILE, metadata))))
  expect(replies.map(({ json }) => [json.sha256, json.metadata.fields])).toEqual(
    Array(10).fill([sha256(FILE), 3000]),
  )
})

it('makes a large export wait while another is being downloaded, until that has stalled for long', async () => {
  const bob = await facility.user()
  await multiply(facility, await storeWith(bob, 'frame.tif', noise(100_000)), 5500)
  const headers = { authorization: `Bearer ${bob.token}` }
  const unread = await fetch(`${facility.url}/export`, { headers })
  onTestFinished(() => unread.body.cancel().catch(() => undefined))
  const second = bob.head('/export')
  await expectEverydayWork()
  expect(await isWaiting(second)).toBe(true)
  await facility.advanceClock(31_000)
  expect([unread.status, (await second).status]).toEqual([200, 200])
})
