// R2's parts must all have the same size, but a client's chunks may have any. Bytes that do not yet fill a
// part wait in the "tail". Each request adds its own object (a piece) to the tail, so that a small chunk does
// not cost a rewrite of the earlier ones.

import { type ByteStream, chunksOf } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import type { Piece } from '../../../db/schema/uploads.ts'
import { hasCode } from '../../../problem.ts'
import { storageProblem } from '../../../storage/failures.ts'
import { offsetMoved } from './upload.ts'

/**
 * A request has to read every piece, so the pieces are merged into one when there would be more than this.
 */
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
    // Another writer has advanced the upload and removed this piece.
    if (!object) throw offsetMoved()
    try {
      for await (const chunk of chunksOf(object.body as ByteStream, size)) {
        buffer.set(chunk, position)
        position += chunk.length
      }
    } catch (error) {
      // The stream that broke off was R2's, so do not blame the client's body.
      throw hasCode(error, 'incomplete_body') ? storageProblem('R2', 'passing', error) : error
    }
  }
}
