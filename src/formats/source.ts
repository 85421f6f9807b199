// Gives a reader ranges of a file of any size, and stops the reader when it has used up its budget. Offsets,
// lengths and counts come from the file itself, so none is trusted.

const KIB = 1024
const MIB = 1024 * KIB

/** Why a reader cannot go on. The message is a clause for users, as in "it is damaged or incomplete". */
export class Unreadable extends Error {}

export const damaged = (): Unreadable => new Unreadable('it seems to be damaged or incomplete')
export const tooBig = (): Unreadable => new Unreadable('it is too large or too intricate')
/** `what` is a noun, as in "JPEG 2000 compression". */
export const unsupported = (what: string): Unreadable => new Unreadable(`Matisse cannot read its ${what}`)

export interface Budget {
  /** Calls to storage. */
  reads: number
  /** What those calls bring. */
  bytes: number
  /** Bytes that decompressing gives. */
  unpacked: number
  /** Characters that are handed to the readers of text, XML and JSON, which are the slowest. */
  text: number
  /** Turns of a reader's loops. Each `read` and each value that is found is one, and parsing text takes some. */
  steps: number
}

// A shard of the index waits for a file's settings, so these bound how long one file can hold it up.
const MAX_READS = 32
const MAX_READ_BYTES = 16 * MIB
const MAX_UNPACKED_BYTES = 8 * MIB
const MAX_TEXT_CHARS = 2 * MIB
const MAX_STEPS = 500_000

export const SETTINGS_BUDGET: Readonly<Budget> = {
  reads: MAX_READS,
  bytes: MAX_READ_BYTES,
  unpacked: MAX_UNPACKED_BYTES,
  text: MAX_TEXT_CHARS,
  steps: MAX_STEPS,
}

// Only the user who asked for a picture or a plot waits for it.
const MAX_VIEW_READS = 200
const MAX_VIEW_BYTES = 700_000_000

export const VIEW_BUDGET: Readonly<Budget> = {
  reads: MAX_VIEW_READS,
  bytes: MAX_VIEW_BYTES,
  unpacked: MAX_VIEW_BYTES,
  text: MAX_TEXT_CHARS,
  steps: 4 * MAX_STEPS,
}

/** The most that is read or unpacked in one piece. An isolate has 128 MB for all of its requests. */
export const MAX_PIECE_BYTES = 17 * MIB

/** The start of a file, which is read first. Formats are recognised by it. */
export const HEAD_BYTES = 256 * KIB

// A call to storage takes about as long for a window as for a few bytes, and settings lie close together.
const WINDOW_BYTES = 256 * KIB
// Formats often put values just before the table that points to them.
const BEHIND_BYTES = 64 * KIB
// The window doubles up to this size while a reader goes straight on.
const MAX_WINDOW_BYTES = 4 * MIB
const MAX_KEPT_BYTES = 6 * MIB

type Fetch = (offset: number, length: number) => Promise<Uint8Array>

export interface StoredFile {
  readonly size: number
  readonly fetch: Fetch
  /** The start of the file, if the caller has it already. */
  readonly head?: Uint8Array | undefined
}

export const bufferOf = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)

/** A file, or a part of one. All the parts of a file share its budget. */
export class Source {
  readonly size: number
  /** What is left of the budget. */
  readonly left: Budget
  readonly #get: (offset: number, length: number) => Buffer | Promise<Buffer>

  private constructor(
    size: number,
    left: Budget,
    get: (offset: number, length: number) => Buffer | Promise<Buffer>,
  ) {
    this.size = size
    this.left = left
    this.#get = get
  }

  static open(size: number, fetch: Fetch, budget: Readonly<Budget>, head?: Uint8Array): Source {
    const left = { ...budget }
    const windows = new Windows(size, fetch, left, head)
    return new Source(size, left, (offset, length) => windows.get(offset, length))
  }

  /** If storage fails, this throws that error, even if a reader took it for damage and went on. */
  static async using<Result>(
    { size, fetch, head }: StoredFile,
    budget: Readonly<Budget>,
    work: (source: Source) => Promise<Result>,
  ): Promise<Result> {
    const failures: unknown[] = []
    const watched: Fetch = (offset, length) =>
      fetch(offset, length).catch((error: unknown) => {
        failures.push(error)
        throw damaged()
      })
    return work(Source.open(size, watched, budget, head)).finally(() => {
      if (failures.length > 0) throw failures[0]
    })
  }

  /** Throws unless the file has all of these bytes. They may be shared with other reads, so do not change them. */
  async read(offset: number, length: number): Promise<Buffer> {
    this.#requireRange(offset, length)
    if (length > MAX_PIECE_BYTES) throw tooBig()
    this.spend('steps', 1)
    return length === 0 ? Buffer.alloc(0) : this.#get(offset, length)
  }

  /** Like `read`, but gives fewer bytes at the end of the file. */
  readUpTo(offset: number, length: number): Promise<Buffer> {
    return this.read(offset, Math.min(length, this.size - offset))
  }

  head(): Promise<Buffer> {
    return this.readUpTo(0, HEAD_BYTES)
  }

  /** A range as a file of its own, such as the Exif block of a JPEG. */
  slice(start: number, length = this.size - start): Source {
    this.#requireRange(start, length)
    return new Source(length, this.left, (offset, count) => this.#get(start + offset, count))
  }

  /** Bytes that were unpacked from this file, as a file of their own. */
  over(bytes: Uint8Array): Source {
    return new Source(bytes.length, this.left, (offset, length) =>
      bufferOf(bytes).subarray(offset, offset + length),
    )
  }

  /** A loop whose length the file decides must spend steps before it starts, unless it reads at each turn. */
  spend(what: keyof Budget, amount: number): void {
    spend(this.left, what, amount)
  }

  #requireRange(offset: number, length: number): void {
    const areWhole = Number.isInteger(offset) && Number.isInteger(length)
    if (!areWhole || offset < 0 || length < 0 || offset + length > this.size) throw damaged()
  }
}

function spend(left: Budget, what: keyof Budget, amount: number): void {
  if (!(amount >= 0)) throw damaged()
  if (amount > left[what]) throw tooBig()
  left[what] -= amount
}

interface Window {
  readonly start: number
  readonly bytes: Buffer
}

const endOf = ({ start, bytes }: Window): number => start + bytes.length

/** The ranges that were fetched last, newest first. */
class Windows {
  readonly #size: number
  readonly #fetch: Fetch
  readonly #left: Budget
  #kept: Window[]

  constructor(size: number, fetch: Fetch, left: Budget, head: Uint8Array | undefined) {
    this.#size = size
    this.#fetch = fetch
    this.#left = left
    this.#kept = head ? [{ start: 0, bytes: bufferOf(head) }] : []
  }

  get(offset: number, length: number): Buffer | Promise<Buffer> {
    const cut = ({ start, bytes }: Window): Buffer => bytes.subarray(offset - start, offset - start + length)
    const kept = this.#kept.find((window) => window.start <= offset && offset + length <= endOf(window))
    return kept ? cut(kept) : this.#load(offset, length).then(cut)
  }

  async #load(offset: number, length: number): Promise<Window> {
    const [start, end] = this.#around(offset, length)
    spend(this.#left, 'reads', 1)
    spend(this.#left, 'bytes', end - start)
    // Old windows are let go first, since the caller holds memory for no more.
    let room = MAX_KEPT_BYTES - (end - start)
    this.#kept = this.#kept.filter(({ bytes }) => {
      room -= bytes.length
      return room >= 0
    })
    const window = { start, bytes: bufferOf(await this.#fetch(start, end - start)) }
    this.#kept.unshift(window)
    return window
  }

  #around(offset: number, length: number): [start: number, end: number] {
    const [last] = this.#kept
    const goesOn = last !== undefined && offset >= last.start && offset <= endOf(last) + BEHIND_BYTES
    const ahead = goesOn
      ? Math.min(Math.max(2 * last.bytes.length, WINDOW_BYTES), MAX_WINDOW_BYTES)
      : WINDOW_BYTES
    const end = Math.min(this.#size, offset + Math.max(length, ahead))
    // Near the end of the file there is little to read ahead, so the window reaches further back.
    const start = Math.min(goesOn ? offset : offset - BEHIND_BYTES, end - WINDOW_BYTES)
    return [Math.max(0, start), end]
  }
}
