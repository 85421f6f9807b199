// Leases R2's part numbers to the writers of an upload. R2 lets a part be replaced, and no lock can stop a
// stalled writer from waking up and doing so. So no two writers ever hold the same number. The parts of a
// writer that loses a race are not listed at completion, and R2 drops them.

import { and, eq, sql } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import { uploads } from '../../../db/schema/uploads.ts'
import { one, orm, run, type Statement } from '../../../db/statement.ts'
import { Problem } from '../../../problem.ts'
import { noSuchUpload, stillAt, type Upload } from './upload.ts'

const MIB = 1024 * 1024
const LAST_NUMBER = 10_000
// The remaining numbers are spare, for writers that lose a race or die while they hold a lease.
const MOST_PARTS = 8000
const SMALLEST_PART_BYTES = 8 * MIB

/** A file of this size has parts of 13 MiB. A writer holds one part in memory, and has 16 MiB for it. */
export const MAX_UPLOAD_BYTES = 100 * 1024 * MIB

export const partBytesFor = (length: number): number =>
  Math.max(SMALLEST_PART_BYTES, Math.ceil(length / MOST_PARTS / MIB) * MIB)

// Taking a lease and committing its parts are two calls to D1, which every other request waits for. The parts
// of the first 100 MB are leased one by one. After that leases double in length, so that 20 leases cover 5
// GB, the largest request that Cloudflare lets through.
const SINGLE_LEASES = 12
const LONGEST_LEASE = 128

/** The part numbers of one request. */
export class PartNumbers {
  readonly #ctx: Context
  #taken = 0
  /** This writer holds the numbers from `#start` to before `#end`, and has used those before `#next`. */
  #start = 0
  #next = 0
  #end = 0

  constructor(ctx: Context) {
    this.#ctx = ctx
  }

  get leaseIsUsedUp(): boolean {
    return this.#next === this.#end
  }

  /** `upload` is as last committed, and `partsToGo` includes the one that the number is for. */
  async take(upload: Upload, partsToGo: number): Promise<number> {
    if (this.leaseIsUsedUp) await this.#lease(upload, partsToGo)
    this.#taken++
    return this.#next++
  }

  /** For the batch that commits every part sent so far. Gives back the numbers that were not used. */
  settle(upload: Upload): Statement<void> {
    this.#start = this.#next
    return this.giveBack(upload)
  }

  /** Gives back every number that no committed part uses. R2 must have answered every part that was sent. */
  giveBack({ id }: Upload): Statement<void> {
    const nobodyLeasedSince = and(eq(uploads.id, id), eq(uploads.nextPart, this.#end))
    this.#next = this.#end = this.#start
    return run(orm.update(uploads).set({ nextPart: this.#start }).where(nobodyLeasedSince))
  }

  async #lease(upload: Upload, partsToGo: number): Promise<void> {
    const spare = LAST_NUMBER + 1 - Math.max(upload.nextPart, this.#end) - partsToGo
    const wanted = this.#taken < SINGLE_LEASES ? 1 : Math.min(this.#taken, LONGEST_LEASE)
    // If the writer dies, its lease is lost, so one lease takes at most a quarter of the spare numbers.
    const count = Math.max(1, Math.min(wanted, partsToGo, Math.floor(spare / 4)))
    const lease = orm
      .update(uploads)
      .set({ nextPart: sql`next_part + ${count}` })
      .where(eq(uploads.id, upload.id))
      .returning({ end: uploads.nextPart })
    // This is safe to repeat: a second lease only wastes the numbers of the first.
    const leased = (await this.#ctx.db.commitRepeatable(...stillAt(upload), one(lease))).at(-1)
    if (!leased) throw noSuchUpload()
    const first = leased.end - count
    if (first + partsToGo - 1 > LAST_NUMBER) {
      throw new Problem(
        410,
        'upload_worn_out',
        'Too many requests broke off or collided. Start a new upload.',
      )
    }
    if (first !== this.#end) this.#start = first
    this.#next = first
    this.#end = leased.end
  }
}
