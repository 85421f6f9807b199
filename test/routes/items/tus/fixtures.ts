import { createCipheriv, createHash } from 'node:crypto'
import { PassThrough } from 'node:stream'
import { expect } from 'vitest'
import { MIB, sha256 } from '../../../support/bytes.ts'
import type { Client } from '../../../support/client.ts'
import type { Facility } from '../../../support/facility.ts'

export const PART = 8 * MIB
export const TUS = { 'tus-resumable': '1.0.0' }
export const CHUNK = { 'content-type': 'application/offset+octet-stream' }

/** Bytes that never repeat, and are the same in every run. */
export const noise = (size, seed = 0) =>
  createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(size))

export const checksum = (bytes, algorithm = 'sha1') => ({
  'upload-checksum': `${algorithm} ${createHash(algorithm).update(bytes).digest('base64')}`,
})

export const metadata = (fields) => ({
  'upload-metadata': Object.entries(fields)
    .map(([key, value]) => `${key} ${Buffer.from(value).toString('base64')}`)
    .join(),
})

export const create = (client: Client, length, headers = {}, body?) =>
  client.post('/uploads', body, { headers: { ...TUS, 'upload-length': String(length), ...headers } })

export async function start(client: Client, length, fields = {}) {
  const reply = await create(client, length, metadata(fields))
  expect(reply.status, reply.text).toBe(201)
  return { url: reply.headers.get('location'), item: reply.headers.get('matisse-item') }
}

export const patch = (client: Client, { url }, offset, body, headers = {}) =>
  client.patch(url, body, { headers: { ...TUS, ...CHUNK, 'upload-offset': String(offset), ...headers } })

/** A PATCH that has to succeed. Returns the new offset. */
export async function send(client: Client, upload, offset, body, headers = {}) {
  const reply = await patch(client, upload, offset, body, headers)
  expect(reply.status, reply.text).toBe(204)
  return Number(reply.headers.get('upload-offset'))
}

export const head = (client: Client, { url }) => client.head(url, { headers: TUS })

export async function offsetOf(client: Client, upload) {
  const reply = await head(client, upload)
  expect(reply.status).toBe(200)
  return Number(reply.headers.get('upload-offset'))
}

/** A PATCH whose body is still open after `firstBytes`. */
export async function openPatch(client: Client, upload, offset, firstBytes, headers = {}) {
  const body = new PassThrough()
  const reply = patch(client, upload, offset, body, headers)
  const ended = reply.catch(() => undefined)
  await Promise.race([new Promise((written) => body.write(firstBytes, written)), ended])
  async function cut() {
    body.destroy(new Error('The cable was pulled.'))
    await ended
  }
  return { body, reply, cut }
}

/** Runs a request, and waits until the Worker has logged its end, which may be long after a cut. */
export async function logged(facility: Facility, { url }, request: () => Promise<unknown>) {
  const { pathname } = new URL(url)
  const ends = () =>
    facility.logs.filter((line) => line.includes(pathname) && /PATCH.*"status":400/.test(line)).length
  const before = ends()
  await request()
  await expect.poll(ends).toBeGreaterThan(before)
}

export const recordOf = async (client: Client, { item }) => (await client.get(`${item}/info`)).json

export async function expectStored(client: Client, upload, bytes) {
  const expected = { state: 'complete', size: bytes.length, sha256: sha256(bytes) }
  expect(await recordOf(client, upload)).toMatchObject(expected)
  expect(sha256((await client.get(upload.item)).bytes)).toBe(expected.sha256)
}

export const idOf = (url) => url.split('/').at(-1)

export const rowOf = async (facility: Facility, { url }) =>
  (await facility.sql('select * from uploads where id = ?', idOf(url)))[0]
