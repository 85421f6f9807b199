import { createHash } from 'node:crypto'
import { PassThrough, Readable } from 'node:stream'
import { expect } from 'vitest'
import { HOUR } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import type { Facility } from '../../support/facility.ts'

export const digest = (bytes, algorithm = 'sha-256') =>
  `${algorithm}=:${createHash(algorithm.replace('-', '')).update(bytes).digest('base64')}:`

/** The two ways to send a body. */
export const FRAMINGS = [
  { framing: 'with a length', framed: (bytes) => bytes },
  { framing: 'without a length', framed: (bytes) => Readable.from([bytes]) },
]

export async function reserve(client: Client, query = {}) {
  const reply = await client.post(`/data?${new URLSearchParams(query)}`)
  expect(reply.status, reply.text).toBe(201)
  return reply.json
}

/** The answer to a PUT, which is the record and what was found in the `file`. */
export async function upload(client: Client, bytes, { headers = {}, ...query } = {}) {
  const reply = await client.put((await reserve(client, query)).url, bytes, { headers })
  expect(reply.status, reply.text).toBe(201)
  return reply.json
}

/** The record of a new, complete item. */
export async function store(...args: Parameters<typeof upload>) {
  const { file: _, ...record } = await upload(...args)
  return record
}

/** Grants the user the service, and calls with a ticket for it. */
export async function ticketFor(facility: Facility, user, service) {
  await facility.admin.put(`/services/${service.id}/grants/users/${user.id}`)
  const reply = await user.post(`/services/${service.id}/tickets`)
  expect(reply.status, reply.text).toBe(201)
  return facility.bearer(reply.json.ticket)
}

export const looseKeys = async (facility: Facility) =>
  (await facility.sql('select key from loose_objects')).map(({ key }) => key)

/** A PUT that the Worker has begun to store, and whose body is still open after `firstBytes`. */
export async function openUpload(facility: Facility, client: Client, url, firstBytes, headers = {}) {
  const earlier = await looseKeys(facility)
  const body = new PassThrough()
  const reply = client.put(url, body, { headers })
  await new Promise((written) => body.write(firstBytes, written))
  const begun = async () => (await looseKeys(facility)).some((key) => !earlier.includes(key))
  await expect.poll(begun, { timeout: 10_000 }).toBe(true)
  return { body, reply }
}

/** The objects in R2 that no item and no revision refers to, and that are not drawn from an item. */
export async function orphans(facility: Facility) {
  const rows = await facility.sql('select object_key from items union select object_key from revisions')
  return (await facility.objects()).filter(
    (key) => !rows.some((row) => row.object_key === key || key.startsWith(`drawings/${row.object_key}/`)),
  )
}

/** Bytes become a file called NAME.bin, and text a plain field. */
export function formOf(parts: Record<string, Uint8Array | string>) {
  const form = new FormData()
  for (const [name, value] of Object.entries(parts)) {
    if (typeof value === 'string') form.append(name, value)
    else form.append(name, new Blob([value]), `${name}.bin`)
  }
  return form
}

export async function sweepAfter(facility: Facility, hours) {
  await facility.advanceClock(hours * HOUR)
  await facility.sweep()
}
