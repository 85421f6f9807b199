// Reads the parts of a file so that a damaged one does not lose the others.

import { Unreadable } from './source.ts'

/** Whether a file can cause this error. Any other is a bug. */
export const isFault = (error: unknown): error is Error =>
  error instanceof Unreadable || error instanceof RangeError

export class Faults {
  #first: Error | undefined

  /** Gives undefined if the part cannot be read, and remembers why. */
  async attempt<Result>(read: () => Result | Promise<Result>): Promise<Result | undefined> {
    try {
      return await read()
    } catch (error) {
      if (!isFault(error)) throw error
      this.#first ??= error
      return undefined
    }
  }

  /** Throws the first fault, if there was one. */
  rethrow(): void {
    if (this.#first) throw this.#first
  }
}
