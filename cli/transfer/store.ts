// Stores a file exactly once. An item is reserved under an idempotency key made from its owner, name and
// content. Whoever offers the same file again, from any process and at any time, gets that item back, and
// sends only what it still lacks.

import mime from 'mime/lite'
import { hasSidecarName, MAX_METADATA_BYTES } from '../../src/shared/pairing.ts'
import type { Item } from '../client/answers.ts'
import { path } from '../client/api.ts'
import { ApiError, hasCode, hasStatus, isOverRequestLimit, isTransient } from '../client/errors.ts'
import { retrying } from '../client/retrying.ts'
import { CommandError } from '../errors.ts'
import type { Channel } from './channel.ts'
import { attach, type Document, readOwnText, relayWarnings, warningsOf } from './documents.ts'
import { counted, read, sha256Of } from './read.ts'
import { type Declared, sendResumably } from './resumable.ts'
import type { Source } from './scan.ts'

// Below this, starting again costs less than the two more requests of a resumable upload.
const RESUMABLE_FROM_BYTES = 8 * 1024 * 1024

export interface Offer {
  readonly source: Source
  readonly sha256: string
  /** The name of the item. */
  readonly name: string
  readonly owner: string | undefined
  readonly sidecar?: Document | undefined
  /**
   * Whether to make a new item if the earlier one is in the trash. Otherwise that fails with `item_deleted`.
   */
  readonly despiteTrash?: boolean
}

export interface Stored {
  readonly item: Item
  /** False if the facility had it already. */
  readonly sent: boolean
  /** Whether the sidecar is its metadata. */
  readonly paired: boolean
}

/** Returns only when the facility has committed the bytes, with the SHA-256 that was measured here. */
export async function store(channel: Channel, offer: Offer): Promise<Stored> {
  const { source, sha256, sidecar } = offer
  let item = await reserve(channel, offer)
  const sent = item.state === 'pending'
  // The metadata goes before the bytes, so that a pipeline never sees the item without it.
  const document = sidecar ?? (sent ? await readOwnText(source) : undefined)
  const described = document !== undefined && (await describe(channel, item.id, document, offer, sent))
  if (sent) item = await send(channel, item, offer)
  if (item.state !== 'complete' || item.sha256 !== sha256 || item.size !== source.size) {
    throw new CommandError(`The item ${item.id} does not have the checksum of this file. Keep the file.`)
  }
  // A file that has a document needs no settings of its own.
  if (sent && !described) relayWarnings(channel, item.id, source, await warningsOf(channel, item))
  if (sent && hasSidecarName(source.name) && source.size > MAX_METADATA_BYTES) {
    channel.onWarning(`${source.name} is over 1 MiB, too large for a sidecar, and is an item of its own.`)
  }
  return { item, sent, paired: described && document === sidecar }
}

/**
 * Attaches a document, and returns whether it could. A sidecar refused even as text becomes an item of its
 * own. Warnings are passed on if the document `isNews`.
 */
export async function describe(
  channel: Channel,
  id: string,
  document: Document,
  offer: Offer,
  isNews = true,
): Promise<boolean> {
  try {
    const warnings = await attach(channel, id, document)
    if (isNews) relayWarnings(channel, id, document.source, warnings)
    return true
  } catch (error) {
    if (!(error instanceof ApiError) || isTransient(error) || [401, 404, 507].includes(error.status))
      throw error
    const { source, sha256, own } = document
    if (error.code === 'superseded') {
      channel.onWarning(`${source.name} is not attached again. ${error.message}`)
      return false
    }
    if (own) {
      channel.onWarning(`${source.name} is stored without metadata. ${error.message}`)
      return false
    }
    const name = offer.name.replace(/[^/]*$/, () => source.name.replace(/^.*\//, ''))
    await store({ ...channel, onProgress: undefined }, { ...offer, source, sha256, name, sidecar: undefined })
    channel.onWarning(`${source.name} was refused as metadata, and is an item of its own. ${error.message}`)
    return false
  }
}

async function reserve(channel: Channel, offer: Offer, generation = 0): Promise<Item> {
  const { name, sha256 } = offer
  const owner = offer.owner?.toLowerCase()
  const key = await sha256Of([JSON.stringify([owner, name, sha256, generation])])
  const options = { query: { name, owner }, headers: { 'idempotency-key': key } }
  try {
    return await retrying(() => channel.api.json<Item>('POST', '/data', options), channel.retry)
  } catch (error) {
    if (offer.despiteTrash && hasCode(error, 'item_deleted')) return reserve(channel, offer, generation + 1)
    throw error
  }
}

async function send(channel: Channel, item: Item, offer: Offer): Promise<Item> {
  const { source, sha256 } = offer
  const filetype = mime.getType(source.name) ?? 'application/octet-stream'
  let failure: unknown
  const answered = await fill(channel, source, { item: item.id, sha256, filetype }).catch(
    (error: unknown) => {
      // Another process may have finished first.
      if (!hasStatus(error, 404, 409, 410)) throw error
      failure = error
    },
  )
  if (answered) return answered
  // Reserving again returns the item's record, even to a key that may not read.
  const filled = await reserve(channel, offer)
  if (failure && filled.state !== 'complete') throw failure
  return filled
}

/**
 * Sends the bytes of a pending item. Returns its record if they went in one request, which answers with it.
 */
export async function fill(channel: Channel, source: Source, declared: Declared): Promise<Item | undefined> {
  if (source.size < RESUMABLE_FROM_BYTES) {
    try {
      return await sendWhole(channel, source, declared)
    } catch (error) {
      if (!isOverRequestLimit(error)) throw error
    }
  }
  await sendResumably(channel, source, declared)
  return undefined
}

function sendWhole(channel: Channel, source: Source, { item, sha256, filetype }: Declared): Promise<Item> {
  const headers = {
    'content-type': filetype,
    'content-length': source.size,
    'content-digest': `sha-256=:${Buffer.from(sha256, 'hex').toString('base64')}:`,
  }
  const put = (): Promise<Item> =>
    channel.api.json('PUT', path`/data/${item}`, {
      headers,
      body: counted(read(source), 0, channel.onProgress),
    })
  const when = (error: unknown): boolean => isTransient(error) || hasCode(error, 'digest_mismatch')
  return retrying(put, { ...channel.retry, when })
}
