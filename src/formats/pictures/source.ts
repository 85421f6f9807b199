// Reads parts of a large image file through a window of bounded size, and holds the errors of previews.

import { Problem } from '../../problem.ts'

export const noPreview = (reason: string): Problem => new Problem(422, 'no_preview', reason)
export const damaged = (): Problem =>
  noPreview('The image seems to be damaged or incomplete, so there is no preview.')
export const tooBig = (): Problem => noPreview('The image is too large for a preview.')

/** The most that is read or unpacked in one piece. An isolate has 128 MB for all of its requests. */
export const MAX_PIECE_BYTES = 17 * 1024 * 1024

const FIRST_WINDOW_BYTES = 64 * 1024
const WINDOW_BYTES = 4 * 1024 * 1024
// Pieces that are scattered over a file could otherwise cost a call to storage each.
const MAX_FETCHES = 200

type Fetch = (offset: number, length: number) => Promise<ArrayBuffer>

/** A file of any size, of which one window is in memory. */
export class Source {
  readonly size: number
  readonly #fetch: Fetch
  #window = Buffer.alloc(0)
  #start = 0
  #fetches = 0

  constructor(size: number, fetch: Fetch) {
    this.size = size
    this.#fetch = fetch
  }

  /** Both numbers may come from the file itself, so neither is trusted. */
  async read(offset: number, length: number): Promise<Buffer> {
    if (!(offset >= 0 && length >= 0 && offset + length <= this.size)) throw damaged()
    if (length > MAX_PIECE_BYTES) throw tooBig()
    if (offset < this.#start || offset + length > this.#start + this.#window.length) {
      if (this.#fetches >= MAX_FETCHES) throw tooBig()
      const ahead = this.#fetches++ === 0 ? FIRST_WINDOW_BYTES : WINDOW_BYTES
      // Release the old window first, since the request holds memory for only one.
      this.#window = Buffer.alloc(0)
      this.#window = Buffer.from(
        await this.#fetch(offset, Math.min(Math.max(length, ahead), this.size - offset)),
      )
      this.#start = offset
    }
    return this.#window.subarray(offset - this.#start, offset - this.#start + length)
  }

  /** Enough to tell what kind of file it is. */
  head(): Promise<Buffer> {
    return this.read(0, Math.min(this.size, 1024))
  }
}
