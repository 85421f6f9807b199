// Reads the settings inside an item's own file. Nothing of them is stored outside the index, so newer readers
// apply at once.

import type { Context } from '../../../context.ts'
import { type FileReading, readFile } from '../../../formats/read-file.ts'
import { type Budget, HEAD_BYTES, MAX_PIECE_BYTES, SETTINGS_BUDGET, Source } from '../../../formats/source.ts'
import { BYTES_PER_STEP } from '../../../formats/text/parse-cost.ts'
import { hasCode } from '../../../problem.ts'
import { getBytes } from '../../../storage/objects.ts'
import type { CompleteItem } from '../items.ts'

interface Opening {
  /** The start of the file, if the caller has it already. */
  readonly head?: Uint8Array
  /** Whether to fail with `busy` at once, rather than wait for memory. */
  readonly isHurried?: boolean
}

/** Runs `work` on the item's file. Others run while it waits for R2, so that is when it declares its memory. */
export function withFile<Result>(
  { bucket, memory }: Context,
  { objectKey, size }: CompleteItem,
  budget: Budget,
  work: (source: Source) => Promise<Result>,
  { head, isHurried }: Opening = {},
): Promise<Result> {
  let left = budget
  async function fetch(offset: number, length: number): Promise<Uint8Array> {
    const spent = (what: keyof Budget): number => budget[what] - left[what]
    const held =
      Math.min(spent('bytes') + spent('unpacked'), MAX_PIECE_BYTES) +
      BYTES_PER_STEP * Math.min(spent('steps'), SETTINGS_BUDGET.steps)
    await memory.hold('work', held, isHurried)
    return getBytes(bucket, objectKey, { offset, length })
  }
  return Source.using({ size, fetch, head }, budget, (source) => {
    left = source.left
    return work(source)
  })
}

/** `later` logs a bug in a reader, while the user gets what was read until then. */
export const readOwnFile = (ctx: Context, item: CompleteItem, opening?: Opening): Promise<FileReading> =>
  withFile(
    ctx,
    item,
    SETTINGS_BUDGET,
    (source) => readFile(source, (error) => ctx.later(Promise.reject(error))),
    opening,
  )

/** Keeps the start of an upload as it passes, so that a small file need not be fetched again to be read. */
export class UploadReader {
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

  /** For the answer to the upload. The file is safe by now, so nothing here may hide that from the sender, or wait its turn. */
  read(ctx: Context, item: CompleteItem): Promise<FileReading | undefined> {
    return readOwnFile(ctx, item, { head: Buffer.concat(this.#pieces), isHurried: true }).catch(
      (error: unknown): undefined => {
        if (!hasCode(error, 'busy')) ctx.later(Promise.reject(error))
      },
    )
  }
}
