// Reads an item's metadata document, from a sidecar or from the data file's own text, and sends it.

import { buffer } from 'node:stream/consumers'
import { fitsAsMetadata, mayDescribeItself } from '../../src/shared/pairing.ts'
import type { Item } from '../client/answers.ts'
import { path } from '../client/api.ts'
import { hasCode, hasStatus } from '../client/errors.ts'
import { retrying } from '../client/retrying.ts'
import type { Channel } from './channel.ts'
import { read, sha256Of } from './read.ts'
import type { Source } from './scan.ts'

// If a spectrum is too large to be a metadata document, this much of its start is used. It holds the
// settings.
const HEAD_BYTES = 64 * 1024
const MAX_RELAYED_WARNINGS = 3

export interface Document {
  readonly source: Source
  readonly bytes: Buffer
  readonly sha256: string
  /** Whether it is the data file's own text rather than a sidecar. */
  readonly own: boolean
  /** Whether it is known to be new. If not, it may have been sent before, and must not undo a later edit. */
  readonly fresh?: boolean
}

export async function readSidecar(source: Source): Promise<Document> {
  const bytes = await buffer(read(source))
  return { source, bytes, sha256: await sha256Of([bytes]), own: false }
}

/** A text file's own content as its metadata. Undefined for other kinds of file. */
export async function readOwnText(source: Source): Promise<Document | undefined> {
  if (source.size === 0 || !mayDescribeItself(source.name)) return undefined
  const whole = fitsAsMetadata(source)
  const start = await buffer(read(source, 0, whole ? source.size : HEAD_BYTES))
  if (!isText(start)) return undefined
  const bytes = whole ? start : wholeLines(start)
  return bytes.length > 0 ? { source, bytes, sha256: await sha256Of([bytes]), own: true } : undefined
}

/**
 * A `.dat` or `.hdr` file may be text or binary. UTF-16 has zero bytes, but never both bytes of a character.
 */
function isText(bytes: Buffer): boolean {
  for (let at = 0; at + 1 < Math.min(bytes.length, HEAD_BYTES); at += 2) {
    if (bytes.readUInt16LE(at) === 0) return false
  }
  return true
}

/** Half a line could hold half a number. */
function wholeLines(bytes: Buffer): Buffer {
  const end = Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r')) + 1
  const inUtf16Character = end % 2 === 1 && bytes[end] === 0
  return bytes.subarray(0, inUtf16Character ? end + 1 : end)
}

/**
 * Makes `document` the item's metadata, and returns the server's warnings. One that breaks its format is kept
 * as plain text.
 */
export async function attach(
  channel: Channel,
  item: string,
  { source, bytes, own, fresh }: Document,
): Promise<string[]> {
  async function put(type: string | undefined): Promise<string[]> {
    // A file's own text is in the item anyway, so it must not replace a sidecar or a user's later edit.
    const headers = { ...(type && { 'content-type': type }), ...(own && { 'if-none-match': '*' }) }
    const query = { once: fresh ? undefined : 'true' }
    const request = (): Promise<{ warnings: string[] }> =>
      channel.api.json('PUT', path`/data/${item}/metadata`, { query, headers, body: bytes })
    try {
      return (await retrying(request, channel.retry)).warnings
    } catch (error) {
      if (hasStatus(error, 412)) return []
      throw error
    }
  }

  try {
    // The server knows the other formats by their content, but most YAML looks like any list of keys.
    return await put(/\.ya?ml$/i.test(source.name) ? 'application/yaml' : undefined)
  } catch (error) {
    if (!hasCode(error, 'bad_metadata')) throw error
    await put('text/plain')
    if (bytes.length === source.size)
      channel.onWarning(`${source.name} is kept as plain text. ${error.message}`)
    return []
  }
}

/** Tells the user why a file or a sidecar cannot be searched in full. */
export function relayWarnings(
  channel: Channel,
  item: string,
  { name }: Source,
  warnings: readonly string[],
): void {
  for (const warning of warnings.slice(0, MAX_RELAYED_WARNINGS)) channel.onWarning(`${name}: ${warning}`)
  if (warnings.length > MAX_RELAYED_WARNINGS)
    channel.onWarning(`${name}: matisse meta fields ${item} lists more warnings.`)
}

/**
 * The warnings about the file of an item that was just filled. A resumable upload is answered without them, so
 * they are asked for. That may fail, as it does for a key that may not read.
 */
export async function warningsOf({ api }: Channel, { id, file }: Item): Promise<string[]> {
  const found =
    file ?? (await api.get<{ warnings: string[] }>(path`/data/${id}/metadata/fields`).catch(() => undefined))
  return found?.warnings ?? []
}
