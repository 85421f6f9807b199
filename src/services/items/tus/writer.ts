import { eq } from 'drizzle-orm'
import { sha256Of } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import { looseObjects } from '../../../db/schema/items.ts'
import { type Piece, uploadParts, uploads } from '../../../db/schema/uploads.ts'
import { insertRows, orm, run, type Statement } from '../../../db/statement.ts'
import { removeLoose, withStaged } from '../bytes/staging.ts'
import { extendClaim } from '../usage/quota.ts'
import { sha256 } from './hash.ts'
import { PartNumbers } from './part-numbers.ts'
import { MOST_PIECES, readTail, sizeOf } from './tail.ts'
import { expiryOf, holdItem, multipartOf, stillAt, type Upload } from './upload.ts'

const NO_BUFFER = new Uint8Array()

/**
 * Writes one request's bytes to R2. It holds one part in memory at a time, and waits for that memory first.
 */
export class Writer {
  readonly #ctx: Context
  readonly #numbers: PartNumbers
  readonly #commitsEarly: boolean
  /** The offset that this request cannot pass. */
  readonly #end: number
  /** The part that is being filled. Its start is left free for the tail, which is read only if needed. */
  #buffer = NO_BUFFER
  #filled: number
  /** The upload as last committed. */
  #upload: Upload
  /** The state that the next commit will write, together with `#parts`. */
  #draft: Pick<Upload, 'received' | 'hashState' | 'tail'>
  #parts: R2UploadedPart[] = []

  /** With `commitsEarly`, `write` commits its progress as it goes. Otherwise only `commit` does. */
  constructor(ctx: Context, upload: Upload, mostBytes: number, commitsEarly: boolean) {
    const { received, hashState, tail } = upload
    this.#ctx = ctx
    this.#numbers = new PartNumbers(ctx)
    this.#commitsEarly = commitsEarly
    this.#upload = upload
    this.#draft = { received, hashState, tail }
    this.#filled = sizeOf(tail)
    this.#end = received + mostBytes
  }

  get committed(): Upload {
    return this.#upload
  }

  /** Whether the writer has been given the file's last byte. */
  get isAtEnd(): boolean {
    return this.#draft.received + this.#fresh.length === this.#upload.length
  }

  async write(chunk: Uint8Array): Promise<void> {
    for (let rest = chunk; rest.length > 0; ) {
      if (this.#buffer === NO_BUFFER) await this.#beginPart()
      const fitting = rest.subarray(0, this.#upload.partBytes - this.#filled)
      this.#buffer.set(fitting, this.#filled)
      this.#filled += fitting.length
      rest = rest.subarray(fitting.length)
      // The last part waits for `commit`, since the body may yet prove too long.
      if (this.#filled < this.#upload.partBytes || this.isAtEnd) return
      await this.#sendPart()
      if (this.#commitsEarly && this.#numbers.leaseIsUsedUp) await this.#save()
    }
  }

  /** Stores and commits everything that was written. */
  async commit(): Promise<Upload> {
    if (this.#fresh.length > 0 && !this.isAtEnd) await this.#savePiece()
    else if (this.#fresh.length > 0) await this.#sendPart()
    if (this.#parts.length > 0) await this.#save()
    return this.#upload
  }

  /** Drops what is not committed. */
  async abandon(): Promise<void> {
    if (this.#parts.length > 0) await this.#ctx.db.commit(this.#numbers.giveBack(this.#upload))
  }

  /** The bytes that are only in memory. */
  get #fresh(): Uint8Array {
    return this.#buffer.subarray(sizeOf(this.#draft.tail), this.#filled)
  }

  async #beginPart(): Promise<void> {
    const bytes = Math.min(this.#upload.partBytes, this.#filled + this.#end - this.#draft.received)
    await this.#ctx.memory.hold('part', bytes)
    this.#buffer = new Uint8Array(bytes)
  }

  async #sendPart(): Promise<void> {
    const { length, partBytes } = this.#upload
    const { received, tail } = this.#draft
    await readTail(this.#ctx, tail, this.#buffer)
    const partsToGo = Math.ceil((length - received + sizeOf(tail)) / partBytes)
    const number = await this.#numbers.take(this.#upload, partsToGo)
    const bytes = this.#buffer.subarray(0, this.#filled)
    const [part] = await Promise.all([
      multipartOf(this.#ctx, this.#upload).uploadPart(number, bytes),
      this.#advance([]),
    ])
    this.#parts.push(part)
    this.#filled = 0
    this.#buffer = NO_BUFFER
    this.#ctx.memory.release('part')
  }

  async #savePiece(): Promise<void> {
    const { tail } = this.#draft
    const kept = tail.length < MOST_PIECES ? tail : []
    if (kept !== tail) await readTail(this.#ctx, tail, this.#buffer)
    const bytes = this.#buffer.subarray(sizeOf(kept), this.#filled)
    await withStaged(this.#ctx, 'tails', stillAt(this.#upload), async ({ key, keep }) => {
      await Promise.all([
        this.#ctx.bucket.put(key, bytes),
        this.#advance([...kept, { key, size: bytes.length, sha256: sha256Of(bytes) }]),
      ])
      await this.#save(keep())
    })
  }

  /** Counts and hashes the fresh bytes, which are on their way to R2. */
  async #advance(tail: readonly Piece[]): Promise<void> {
    const { received, hashState } = this.#draft
    const fresh = this.#fresh
    this.#draft = {
      received: received + fresh.length,
      hashState: (await sha256()).update(hashState, fresh),
      tail,
    }
  }

  /** The offset, the hash and the places of the bytes change in one commit. */
  async #save(alongside: Statement<void>[] = []): Promise<void> {
    const before = this.#upload
    const changes = { ...this.#draft, expiresAt: expiryOf(before) }
    const after = { ...before, ...changes }
    const parts = this.#parts
      .splice(0)
      .map(({ partNumber, etag }) => ({ uploadId: after.id, partNumber, etag }))
    const spent = before.tail.filter((piece) => !after.tail.includes(piece)).map(({ key }) => key)
    await this.#ctx.db.commit(
      ...stillAt(before),
      ...alongside,
      run(orm.update(uploads).set(changes).where(eq(uploads.id, after.id))),
      ...insertRows(uploadParts, parts),
      this.#numbers.settle(after),
      ...insertRows(
        looseObjects,
        spent.map((key) => ({ key, removeAfter: Date.now() })),
      ),
      holdItem(after),
      extendClaim(after.itemId, after.id, after.expiresAt),
    )
    this.#upload = after
    if (spent.length > 0) this.#ctx.later(removeLoose(this.#ctx, spent))
  }
}
