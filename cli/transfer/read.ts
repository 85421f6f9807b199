// Source files are opened here and nowhere else, and only for reading.

import { createHash } from 'node:crypto'
import { open } from 'node:fs/promises'
import { CommandError } from '../errors.ts'
import { type Source, stampOf } from './scan.ts'

const PIECE_BYTES = 1024 * 1024

export class ChangedError extends CommandError {
  constructor() {
    super('It changed while it was being read.')
  }
}

/** The bytes from `start` to before `end`. Throws unless the file is still the one that was found. */
export async function* read(source: Source, start = 0, end = source.size): AsyncGenerator<Buffer> {
  const file = await open(source.path, 'r')
  try {
    let position = start
    do {
      const piece = Buffer.allocUnsafe(Math.min(PIECE_BYTES, end - position))
      const { bytesRead } = await file.read(piece, 0, piece.length, position)
      if (stampOf(await file.stat()) !== source.stamp) throw new ChangedError()
      if (bytesRead === 0 && piece.length > 0) throw new ChangedError()
      position += bytesRead
      yield piece.subarray(0, bytesRead)
    } while (position < end)
  } finally {
    await file.close()
  }
}

export async function sha256Of(
  pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array | string>,
): Promise<string> {
  const hash = createHash('sha256')
  for await (const piece of pieces) hash.update(piece)
  return hash.digest('hex')
}

/** Passes `pieces` on, and tells how far they have come. */
export async function* counted(
  pieces: AsyncIterable<Buffer>,
  start: number,
  onProgress: ((bytes: number) => void) | undefined,
): AsyncGenerator<Buffer> {
  let position = start
  for await (const piece of pieces) {
    yield piece
    position += piece.length
    onProgress?.(position)
  }
}
