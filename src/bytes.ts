// Reads streams of bytes, such as a request's body, while limiting their size and checking their digests.

import { createHash } from 'node:crypto'
import type { Memory } from './memory.ts'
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

/** Reads a stream to its end and drops the chunks, so that the checks wrapped around the stream still run. */
export async function discard(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  for await (const _ of chunks);
}

/** The whole of a stream that is known to be small. */
export const readAll = async (chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array> =>
  Buffer.concat(await Array.fromAsync(chunks))

// Each read crosses from JavaScript into the runtime, so many small reads would cost more than the hashing.
const MOST_READ_BYTES = 1024 * 1024
// A read holds its buffer until the buffer is full. So reads start small, and grow only while data arrives
// quickly. Only a few streams in an isolate can be that fast at the same time.
const LEAST_READ_BYTES = 128 * 1024
const QUICK_READ_MS = 50

/**
 * Reads a body in large chunks. If the caller stops early, the body stays open so that the rest can be
 * drained. Pass `memory` for a body from a client, so that a stalled client cannot hold memory that others
 * wait for.
 */
export async function* chunksOf(
  body: ByteStream | null,
  expectedBytes?: number,
  memory?: Memory,
): AsyncGenerator<Uint8Array> {
  if (body === null) return
  const reader = body.getReader({ mode: 'byob' })
  let wanted = LEAST_READ_BYTES
  let size = 0
  let mayRelease = false
  try {
    for (let ended = false; !ended; ) {
      const started = Date.now()
      // One byte more than expected lets a single read see the end of a small body.
      const readBytes = Math.min(wanted, (expectedBytes ?? wanted) + 1)
      const reading = reader.readAtLeast(readBytes, new Uint8Array(readBytes)).catch(() => {
        throw cutShort()
      })
      mayRelease = false
      const { value, done } = await (memory?.fromClient(reading) ?? reading)
      mayRelease = !done
      size += value?.byteLength ?? 0
      if (value?.byteLength) yield value
      ended = done
      wanted = Date.now() - started < QUICK_READ_MS ? 2 * wanted : wanted / 2
      wanted = Math.max(LEAST_READ_BYTES, Math.min(wanted, MOST_READ_BYTES))
    }
  } finally {
    // The lock must be released before the body can be drained, but cannot be while a read is under way.
    if (mayRelease) reader.releaseLock()
  }
  if (expectedBytes !== undefined && size !== expectedBytes) throw cutShort()
}

/** Reads a whole body of declared length in one call, which is faster than reading it in chunks. */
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

/** Passes the chunks on, and throws after the last one if any digest does not match. */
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

const STRICT_UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

/**
 * Decodes text from a header, which names no encoding. Text that is not UTF-8 is read as Windows-1252, since
 * Python's requests and Windows tools send that or its subset Latin-1.
 */
export function headerText(bytes: Uint8Array): string {
  try {
    return STRICT_UTF8.decode(bytes)
  } catch {
    return new TextDecoder('windows-1252').decode(bytes)
  }
}
