// Reads the settings inside an item's own file. Nothing of them is stored outside the index, so newer readers
// apply at once.

import type { Context } from '../../../context.ts'
import { type FileReading, readFile } from '../../../formats/read-file.ts'
import { type Budget, HEAD_BYTES, MAX_PIECE_BYTES, SETTINGS_BUDGET, Source } from '../../../formats/source.ts'
import { getBytes } from '../../../storage/objects.ts'
import type { CompleteItem } from '../items.ts'

// Parsed text, and the points of a curve, take about this many times the room of their bytes.
const MEMORY_PER_BYTE = 12

/** Runs `work` on the item's file. `head` is its start, if the caller has that already. */
export function withFile<Result>(
  { bucket, memory }: Context,
  {
    objectKey,
    size,
    head,
  }: Pick<CompleteItem, 'objectKey' | 'size'> & { readonly head?: Uint8Array | undefined },
  budget: Budget,
  work: (source: Source) => Promise<Result>,
): Promise<Result> {
  let fetched = head?.length ?? 0
  async function fetch(offset: number, length: number): Promise<Uint8Array> {
    fetched += length
    await memory.hold('work', Math.min(MEMORY_PER_BYTE * fetched, MAX_PIECE_BYTES))
    return getBytes(bucket, objectKey, { offset, length })
  }
  return Source.using({ size, fetch, head }, budget, work)
}

/** `later` logs a bug in a reader, while the user gets what was read until then. */
export const readOwnFile = (ctx: Context, item: CompleteItem, head?: Uint8Array): Promise<FileReading> =>
  withFile(ctx, { ...item, head }, SETTINGS_BUDGET, (source) =>
    readFile(source, (error) => ctx.later(Promise.reject(error))),
  )

/** Keeps the start of an upload as it passes, so that a small file need not be fetched again to be read. */
export class Arrival {
  readonly #pieces: Uint8Array[] = []
  #size = 0

  async *watch(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      // A copy, since a view would keep the whole chunk in memory.
      if (this.#size < HEAD_BYTES)
        this.#pieces.push(new Uint8Array(chunk.subarray(0, HEAD_BYTES - this.#size)))
      this.#size += chunk.length
      yield chunk
    }
  }

  /** For the answer to the upload. The file is safe by now, so no failure here may hide that from the sender. */
  read(ctx: Context, item: CompleteItem): Promise<FileReading | undefined> {
    return readOwnFile(ctx, item, Buffer.concat(this.#pieces)).catch((error: unknown): undefined => {
      ctx.later(Promise.reject(error))
    })
  }
}
