import { Readable } from 'node:stream'
import { beforeAll, describe, expect, it } from 'vitest'
import { MIB } from '../../../support/bytes.ts'
import type { Client } from '../../../support/client.ts'
import { useFacility } from '../../../support/facility.ts'
import {
  checksum,
  expectStored,
  head,
  idOf,
  logged,
  noise,
  offsetOf,
  openPatch,
  PART,
  patch,
  recordOf,
  rowOf,
  send,
  start,
} from './fixtures.ts'

const facility = useFacility()
const FILE = noise(2 * PART + 12_345)
const OTHER = noise(FILE.length, 1)
let admin: Client

beforeAll(() => {
  admin = facility.admin
})

const offsetBecomes = (upload, offset) => expect.poll(() => offsetOf(admin, upload)).toBe(offset)

describe('a file arrives whole', () => {
  it.each([
    ['in one request', [FILE.length]],
    ['in uneven chunks', [1, 63, 3 * MIB + 1, 0, 6 * MIB, 7 * MIB + 7]],
    ['in chunks that end with the parts', [5, PART - 5, PART]],
    ['in more small chunks than a tail has pieces', [...Array(35).fill(1001), PART]],
  ])('%s', async (_how, sizes) => {
    const file = FILE.subarray(
      0,
      sizes.reduce((a, b) => a + b),
    )
    const upload = await start(admin, file.length)
    let offset = 0
    for (const size of sizes) offset = await send(admin, upload, offset, file.subarray(offset, offset + size))
    await expectStored(admin, upload, file)
    await expect
      .poll(async () => (await facility.objects()).filter((key) => key.startsWith('tails/')))
      .toEqual([])
  })

  it('in one request of unknown length, with fewer calls to D1 than two a part', async () => {
    const file = noise(14 * PART + 1)
    const upload = await start(admin, file.length)
    const reply = await patch(admin, upload, 0, Readable.from([file]))
    expect([reply.status, reply.trips]).toEqual([204, 29])
    await expectStored(admin, upload, file)
  })

  it('across a restart', async () => {
    const upload = await start(admin, FILE.length)
    const offset = await send(admin, upload, 0, FILE.subarray(0, PART + 77))
    await facility.restart()
    expect(await offsetOf(admin, upload)).toBe(offset)
    await send(admin, upload, offset, FILE.subarray(offset))
    await expectStored(admin, upload, FILE)
  })
})

describe('the largest file', () => {
  it('has parts that fit in memory, and part numbers to spare', async () => {
    const { part_bytes, length } = await rowOf(facility, await start(admin, 100 * 1024 * MIB))
    expect([part_bytes / MIB, Math.ceil(length / part_bytes)]).toEqual([13, 7877])
  })

  it('is told to start again when the spare numbers are gone', async () => {
    const upload = await start(admin, PART + 1)
    await facility.sql('update uploads set next_part = 10000 where id = ?', idOf(upload.url))
    expect((await patch(admin, upload, 0, FILE.subarray(0, PART))).json.code).toBe('upload_worn_out')
  })
})

describe('a connection that is cut', () => {
  it('keeps what had arrived', async () => {
    const upload = await start(admin, FILE.length)
    const { body, cut } = await openPatch(admin, upload, 0, FILE.subarray(0, PART + 3 * MIB))
    await offsetBecomes(upload, PART)
    // More than the sockets between can hold, so that some of it has reached the Worker.
    await new Promise((written) => body.write(FILE.subarray(PART + 3 * MIB, 2 * PART - 1), written))
    await logged(facility, upload, cut)
    const offset = await offsetOf(admin, upload)
    expect(offset).toBeGreaterThan(PART)
    await send(admin, upload, offset, FILE.subarray(offset))
    await expectStored(admin, upload, FILE)
  })

  it('keeps nothing that a checksum was to vouch for, and wastes no part number', async () => {
    const upload = await start(admin, FILE.length)
    const { cut } = await openPatch(admin, upload, 0, OTHER.subarray(0, PART + MIB), checksum(FILE))
    await expect.poll(() => rowOf(facility, upload)).toMatchObject({ next_part: 2 })
    await logged(facility, upload, cut)
    expect(await rowOf(facility, upload)).toMatchObject({ received: 0, next_part: 1 })
    await send(admin, upload, 0, FILE, checksum(FILE))
    await expectStored(admin, upload, FILE)
  })

  it.each([1, 2, 3])('at random points never leaves an item that looks complete (seed %i)', async (seed) => {
    const upload = await start(admin, FILE.length)
    const random = noise(16, seed)
    const points = [0, 4, 8, 12].map((at) => random.readUInt32LE(at) % FILE.length).sort((a, b) => a - b)
    let offset = 0
    for (const [index, point] of [...points, FILE.length - 1].entries()) {
      const framing = (index + seed) % 2 ? { 'content-length': String(FILE.length - offset) } : {}
      await (await openPatch(admin, upload, offset, FILE.subarray(offset, point), framing)).cut()
      offset = await offsetOf(admin, upload)
      expect(offset).toBeLessThanOrEqual(point)
      expect(await recordOf(admin, upload)).toMatchObject({ state: 'pending', size: null })
    }
    // As a client does: the requests that were cut may still be saving what they had.
    const resume = async () => {
      const from = await offsetOf(admin, upload)
      return (await patch(admin, upload, from, FILE.subarray(from))).status
    }
    await expect.poll(resume).toBe(204)
    await expectStored(admin, upload, FILE)
  })
})

describe('of two writers', () => {
  it.each([100, FILE.length])('with %i bytes each at once, one wins', async (size) => {
    const upload = await start(admin, size)
    const files = [FILE, OTHER].map((file) => file.subarray(0, size))
    const replies = await Promise.all(files.map((file) => patch(admin, upload, 0, file)))
    const statuses = replies.map(({ status }) => status)
    expect(statuses.toSorted()).toEqual([204, 409])
    await expectStored(admin, upload, files[statuses.indexOf(204)])
  })

  it('one that stalls and wakes up changes nothing', async () => {
    const upload = await start(admin, FILE.length)
    const stalled = await openPatch(admin, upload, 0, FILE.subarray(0, PART + MIB))
    await offsetBecomes(upload, PART)
    await send(admin, upload, PART, FILE.subarray(PART, 2 * PART))
    stalled.body.end(OTHER.subarray(PART + MIB, 2 * PART))
    expect((await stalled.reply).status).toBe(409)
    await send(admin, upload, 2 * PART, FILE.subarray(2 * PART))
    await expectStored(admin, upload, FILE)
  })

  it('one whose part reaches R2 after the other has passed changes nothing', async () => {
    const upload = await start(admin, FILE.length)
    const stalled = await openPatch(admin, upload, 0, OTHER.subarray(0, PART + MIB), checksum(OTHER))
    await expect.poll(() => rowOf(facility, upload)).toMatchObject({ next_part: 2 })
    await send(admin, upload, 0, FILE.subarray(0, PART))
    const { object_key, multipart_id } = await rowOf(facility, upload)
    await (await facility.bucket()).resumeMultipartUpload(object_key, multipart_id).uploadPart(1, 'late')
    await logged(facility, upload, stalled.cut)
    await send(admin, upload, PART, FILE.subarray(PART))
    await expectStored(admin, upload, FILE)
  })
})

describe('when the last commit fails', () => {
  it('no answer has the full offset, until a HEAD makes that commit', async () => {
    const upload = await start(admin, 3)
    await facility.sql(
      "create trigger fault before update of state on items begin select raise(abort, 'fault'); end",
    )
    const replies = [
      await patch(admin, upload, 0, 'abc'),
      await head(admin, upload),
      await patch(admin, upload, 3, ''),
    ]
    await facility.sql('drop trigger fault')
    for (const { status, headers } of replies) {
      expect([status, headers.get('upload-offset'), headers.get('tus-resumable')]).toEqual([
        500,
        null,
        '1.0.0',
      ])
    }
    expect((await recordOf(admin, upload)).state).toBe('pending')
    expect(await Promise.all([1, 2, 3].map(() => offsetOf(admin, upload)))).toEqual([3, 3, 3])
    await expectStored(admin, upload, 'abc')
  })
})
