// Hashes an object in R2 for the deep check, over several requests if the object is large.

import { type ByteStream, chunksOf, discard } from '../../../bytes.ts'
import type { Bucket } from '../../../storage/bucket.ts'
import { measuring } from '../../../storage/objects.ts'
import { sha256 } from '../../items/tus/hash.ts'

// The hash's state travels in a URL, which must not show a file's content. After a whole number of blocks,
// the state holds none of the file's bytes.
export const HASH_BLOCK_BYTES = 64

/** How far the hashing of one object has come. */
export interface Hashing {
  readonly key: string
  readonly offset: number
  readonly state: string
}

/**
 * Hashes up to `mostBytes` more. Returns the digest, or where to resume, or undefined if the object is gone.
 */
export async function rehash(
  bucket: Bucket,
  { key, size }: { key: string; size: number },
  begun: Hashing | undefined,
  mostBytes: number,
): Promise<string | Hashing | undefined> {
  if (!begun && size <= mostBytes) {
    // The runtime's own hash is faster, but cannot be carried into another request.
    const whole = await bucket.get(key)
    return whole ? (await measuring(chunksOf(whole.body as ByteStream, size), discard)).sha256 : undefined
  }
  const hash = await sha256()
  let { offset, state } = begun ?? { offset: 0, state: hash.initial }
  const length = Math.min(size - offset, mostBytes - (mostBytes % HASH_BLOCK_BYTES))
  if (length > 0) {
    const part = await bucket.get(key, { range: { offset, length } })
    if (!part) return undefined
    for await (const chunk of chunksOf(part.body as ByteStream, length)) state = hash.update(state, chunk)
    offset += length
  }
  return offset < size ? { key, offset, state } : hash.hex(state)
}
