import { type ByteStream, chunksOf } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import type { Piece } from '../../../db/schema/uploads.ts'
import { hasCode } from '../../../problem.ts'
import { storageProblem } from '../../../storage/failures.ts'
import { offsetMoved } from './upload.ts'

// R2's parts are all of one size, and a client's chunks are of any. What does not fill a part waits in the
// tail: a piece for each request, so that a small chunk does not cost a rewrite of all before it.

/** A request has to read them all, so more than this are merged into one. */
export const MOST_PIECES = 32

export const sizeOf = (tail: readonly Piece[]): number => tail.reduce((sum, { size }) => sum + size, 0)

/** Copies the tail to the start of `buffer`. */
export async function readTail(
  { bucket }: Context,
  tail: readonly Piece[],
  buffer: Uint8Array,
): Promise<void> {
  let position = 0
  for (const { key, size } of tail) {
    const object = await bucket.get(key)
    // Another writer has moved on, and removed it.
    if (!object) throw offsetMoved()
    try {
      for await (const chunk of chunksOf(object.body as ByteStream, size)) {
        buffer.set(chunk, position)
        position += chunk.length
      }
    } catch (error) {
      // It was not the client's body that broke off.
      throw hasCode(error, 'incomplete_body') ? storageProblem('R2', 'passing', error) : error
    }
  }
}
