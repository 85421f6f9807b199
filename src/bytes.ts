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

/** Reads to the end, for the sake of whatever checks or measures the chunks on their way. */
export async function discard(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  for await (const _ of chunks);
}

/** The whole of a stream that is known to be small. */
export const readAll = async (chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array> =>
  Buffer.concat(await Array.fromAsync(chunks))

// Each read crosses from JavaScript into the runtime, so that small reads cost more than the hashing.
const MOST_READ_BYTES = 1024 * 1024
// A read holds its buffer until that is full. So reads start small, and stay small unless they follow each other
// quickly, which only a few streams of an isolate can do at once.
const LEAST_READ_BYTES = 128 * 1024
const QUICK_READ_MS = 50

/**
 * A body in large chunks. It stays open if the reader stops early, so that the rest can be drained.
 * `memory` is for a body that comes from a client, which may be too slow for what is held for it.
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
    // A body that stays locked is not drained. One whose read is still under way cannot be unlocked.
    if (mayRelease) reader.releaseLock()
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

const STRICT_UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

/** For text in a header, which names no encoding. Python's requests and Windows tools send Latin-1 or its superset. */
export function headerText(bytes: Uint8Array): string {
  try {
    return STRICT_UTF8.decode(bytes)
  } catch {
    return new TextDecoder('windows-1252').decode(bytes)
  }
}
