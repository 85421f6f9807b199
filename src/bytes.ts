import { createHash } from 'node:crypto'
import { type Problem, unreadable } from './problem.ts'

export type ByteStream = ReadableStream<Uint8Array>

const cutShort = (): Problem =>
  unreadable('incomplete_body', 'The connection ended before the whole body had arrived. Send it again.')

/** Stops reading, and throws `overLimit()`, as soon as the stream proves too long. */
export async function* limited(
  chunks: AsyncIterable<Uint8Array>,
  limitBytes: number,
  overLimit: () => Problem,
): AsyncGenerator<Uint8Array> {
  let size = 0
  for await (const chunk of chunks) {
    size += chunk.byteLength
    if (size > limitBytes) throw overLimit()
    yield chunk
  }
}

/** Reads to the end, for the sake of whatever checks or measures the chunks on their way. */
export async function discard(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  for await (const _ of chunks);
}

/** The whole of a stream that is known to be small. */
export const readAll = async (chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array> =>
  Buffer.concat(await Array.fromAsync(chunks))

// Each read crosses from JavaScript into the runtime, so that small reads cost more than the hashing.
const READ_BYTES = 1024 * 1024

/** A body in large chunks. It stays open if the reader stops early, so that the rest can be drained. */
export async function* chunksOf(body: ByteStream | null, expectedBytes?: number): AsyncGenerator<Uint8Array> {
  if (body === null) return
  // One byte more than expected lets a single read see the end of a small body.
  const readBytes = Math.min(READ_BYTES, (expectedBytes ?? READ_BYTES) + 1)
  const reader = body.getReader({ mode: 'byob' })
  let size = 0
  let ended = false
  try {
    while (!ended) {
      const { value, done } = await reader.readAtLeast(readBytes, new Uint8Array(readBytes)).catch(() => {
        throw cutShort()
      })
      size += value?.byteLength ?? 0
      if (value?.byteLength) yield value
      ended = done
    }
  } finally {
    // A body that stays locked is not drained.
    if (!ended) reader.releaseLock()
  }
  if (expectedBytes !== undefined && size !== expectedBytes) throw cutShort()
}

/** A body that is wanted whole, and whose length is declared, is read faster by the runtime. */
export async function atOnce(request: Request, expectedBytes: number): Promise<Uint8Array> {
  if (expectedBytes === 0) return new Uint8Array()
  const bytes = await request.bytes().catch(() => undefined)
  if (bytes?.byteLength !== expectedBytes) throw cutShort()
  return bytes
}

/** What a client says that its bytes hash to. */
export interface Digest {
  /** As node:crypto names it. */
  readonly algorithm: string
  readonly value: Uint8Array
  readonly mismatch: () => Problem
}

/** Passes the chunks on, and throws in place of ending if they do not match. */
export async function* verified(
  chunks: AsyncIterable<Uint8Array>,
  digests: readonly Digest[],
): AsyncGenerator<Uint8Array> {
  const checks = digests.map((digest) => ({ ...digest, hash: createHash(digest.algorithm) }))
  for await (const chunk of chunks) {
    for (const { hash } of checks) hash.update(chunk)
    yield chunk
  }
  for (const { hash, value, mismatch } of checks) if (!hash.digest().equals(value)) throw mismatch()
}

export const sha256Of = (content: Uint8Array | string): string =>
  createHash('sha256').update(content).digest('hex')

/** The same bytes in pieces of exactly `partBytes`, and a shorter one if any are left. */
export async function* inParts(
  chunks: AsyncIterable<Uint8Array>,
  partBytes: number,
): AsyncGenerator<Uint8Array> {
  let held: Uint8Array[] = []
  let size = 0
  for await (let chunk of chunks) {
    while (size + chunk.byteLength >= partBytes) {
      const part = Buffer.concat([...held, chunk], partBytes)
      chunk = chunk.subarray(partBytes - size)
      held = []
      size = 0
      yield part
    }
    held.push(chunk)
    size += chunk.byteLength
  }
  if (size > 0) yield Buffer.concat(held, size)
}

const STRICT_UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

/** For text in a header, which names no encoding. Python's requests and Windows tools send Latin-1 or its superset. */
export function headerText(bytes: Uint8Array): string {
  try {
    return STRICT_UTF8.decode(bytes)
  } catch {
    return new TextDecoder('windows-1252').decode(bytes)
  }
}
