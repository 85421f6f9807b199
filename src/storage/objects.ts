// Streams bytes into R2 objects while measuring them, and reads objects that the database refers to.

import { createHash } from 'node:crypto'
import type { Memory } from '../memory.ts'
import { Problem } from '../problem.ts'
import type { Bucket, Multipart } from './bucket.ts'

// R2 refuses a smaller part unless it is the last one.
const MIN_PART_BYTES = 5 * 1024 * 1024
// A part, and the chunk that runs over its end.
const HELD_PART_BYTES = MIN_PART_BYTES + 1024 * 1024

/** Bytes on their way in. */
export interface Incoming {
  readonly chunks: AsyncIterable<Uint8Array>
  /** Exact, if the client has declared it. */
  readonly length: number | undefined
}

export interface Measure {
  readonly size: number
  readonly sha256: string
}

/** Runs `consume` over the chunks, and takes their size and hash on the way. */
export async function measuring(
  chunks: AsyncIterable<Uint8Array>,
  consume: (chunks: AsyncIterable<Uint8Array>) => Promise<void>,
): Promise<Measure> {
  const hash = createHash('sha256')
  let size = 0
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      hash.update(chunk)
      size += chunk.byteLength
      yield chunk
    }
  }
  await consume(counted())
  return { size, sha256: hash.digest('hex') }
}

/** Streams to R2. When this throws, the object may exist all the same. */
export const putObject = (
  { bucket, memory }: { bucket: Bucket; memory: Memory },
  key: string,
  { chunks, length }: Incoming,
): Promise<Measure> =>
  measuring(chunks, (counted) =>
    length === undefined ? putInParts(bucket, memory, key, counted) : putWhole(bucket, key, counted, length),
  )

async function putWhole(
  bucket: Bucket,
  key: string,
  chunks: AsyncIterable<Uint8Array>,
  length: number,
): Promise<void> {
  const { readable, writable } = new FixedLengthStream(length)
  const writer = writable.getWriter()
  const putting = bucket.putStream(key, readable)
  // A promise that only ever rejects. If R2 fails and stops reading, a write alone would wait for ever.
  const failure = putting.then(() => new Promise<never>(() => undefined))
  failure.catch(() => undefined)
  try {
    for await (const chunk of chunks) await Promise.race([writer.write(chunk), failure])
    await Promise.race([writer.close(), failure])
  } catch (error) {
    // Not awaited: `abort` waits for a write that is under way, which never ends if R2 has stopped reading.
    writer.abort(error).catch(() => undefined)
    const refusal = await putting.then(
      () => undefined,
      (reason: unknown) => reason,
    )
    // A stream that R2 has cancelled fails without saying why, so R2's own error is thrown instead.
    throw error instanceof Problem ? error : (refusal ?? error)
  }
  await putting
}

/** R2 accepts a stream only if its length is known, so a stream of unknown length is sent in parts. */
async function putInParts(
  bucket: Bucket,
  memory: Memory,
  key: string,
  chunks: AsyncIterable<Uint8Array>,
): Promise<void> {
  const parts: R2UploadedPart[] = []
  let upload: Multipart | undefined
  let held: Uint8Array[] = []
  let size = 0
  function take(bytes: number): Uint8Array {
    const all = Buffer.concat(held)
    // A copy, since a view would keep the whole part in memory.
    held = [new Uint8Array(all.subarray(bytes))]
    size -= bytes
    return all.subarray(0, bytes)
  }
  async function sendPart(bytes: number): Promise<void> {
    upload ??= await bucket.createMultipartUpload(key)
    parts.push(await upload.uploadPart(parts.length + 1, take(bytes)))
  }
  try {
    for await (const chunk of memory.holding('part', HELD_PART_BYTES, chunks)) {
      held.push(chunk)
      size += chunk.length
      if (size < MIN_PART_BYTES) continue
      while (size >= MIN_PART_BYTES) await sendPart(MIN_PART_BYTES)
      // Other uploads get their turn between two parts.
      memory.release('part')
    }
    if (upload && size > 0) await sendPart(size)
    await (upload ? upload.complete(parts) : bucket.put(key, take(size)))
  } catch (error) {
    // Should this fail too, R2 aborts the upload by itself after a week.
    await upload?.abort().catch(() => undefined)
    throw error
  } finally {
    memory.release('part')
  }
}

export const getObject = async (bucket: Bucket, key: string, range?: R2Range): Promise<R2ObjectBody> =>
  requireObject(key, await bucket.get(key, range && { range }))

export const getBytes = async (
  bucket: Bucket,
  key: string,
  range?: R2Range,
): Promise<Uint8Array<ArrayBuffer>> => requireObject(key, await bucket.bytes(key, range && { range }))

function requireObject<Found>(key: string, found: Found | null): Found {
  if (!found) throw new Error(`The object ${key} is in the catalogue, but not in R2.`)
  return found
}
