// Reads the parts of a file so that a damaged one does not lose those after it.

import { Unreadable } from '../../source.ts'

/** The first failure that the file caused is thrown once all parts have had their turn. */
export async function readEach<Part>(
  parts: Iterable<Part> | AsyncIterable<Part>,
  read: (part: Part) => Promise<void> | void,
): Promise<void> {
  let failure: Error | undefined
  for await (const part of parts) {
    try {
      await read(part)
    } catch (error) {
      if (!(error instanceof Unreadable || error instanceof RangeError)) throw error
      failure ??= error
    }
  }
  if (failure) throw failure
}
