// A shard of the search index: a Durable Object that holds a range of item numbers in its own SQLite
// database. It only reads D1 and R2, and can be thrown away and built from them again at any time.

import { DurableObject } from 'cloudflare:workers'
import type { Env } from '../config.ts'
import { Database } from '../db/database.ts'
import { SHARD_ITEMS } from '../db/schema/search.ts'
import { Memory } from '../memory.ts'
import { Problem } from '../problem.ts'
import { Bucket } from '../storage/bucket.ts'
import { WAKES_EVERY } from '../storage/shards.ts'
import { MINUTE, SECOND } from '../time.ts'
import { type FindAnswer, type FindQuestion, find } from './answers/find.ts'
import { type KeysAnswer, type KeysQuestion, listKeyUses } from './answers/keys.ts'
import { type TallyAnswer, type TallyQuestion, tally } from './answers/tally.ts'
import { type Audited, audit } from './feed/audit.ts'
import { type Fed, Feeder, isCrowded } from './feed/feeder.ts'
import type { Head } from './feed/source.ts'
import { createShard, firstState, loadState, type State, saveState } from './feed/state.ts'
import { packOnce } from './store/packing.ts'
import { Store } from './store/store.ts'

/** How long a caller waits for a shard to catch up. */
const PATIENCE = 5 * SECOND
// A slice makes about 450 calls to R2 at most, and an invocation has a limited number.
const MAX_SLICES = 25

export type ShardCalls = Pick<IndexShard, 'find' | 'tally' | 'keys' | 'wake' | 'reindex' | 'audit'>

/** Each question is answered with null if the shard cannot catch up with `head` in time. */
export abstract class IndexShard extends DurableObject<Env> {
  readonly #store = new Store(this.ctx.storage.sql)
  /** The slice that is being fed. Everyone who needs progress waits for the same one. */
  #feeding: Promise<Fed> | undefined
  /**
   * The Worker keeps quiet for a while after it wakes a shard, so an alarm that was already set may ring too
   * early.
   */
  #mustRingAgain = false

  /** Writes an error to the log. */
  protected abstract report(error: unknown): void

  async find(head: Head, question: FindQuestion): Promise<FindAnswer | null> {
    return (await this.#reach(head)) ? find(this.#store, head.shard * SHARD_ITEMS, question) : null
  }

  async tally(head: Head, question: TallyQuestion): Promise<TallyAnswer | null> {
    return (await this.#reach(head)) ? tally(this.#store, question) : null
  }

  async keys(head: Head, question: KeysQuestion): Promise<KeysAnswer | null> {
    return (await this.#reach(head)) ? listKeyUses(this.#store, question) : null
  }

  /**
   * Makes the shard catch up soon, with all that a burst of uploads brings. Returns how much of it is built.
   */
  async wake(shard: number): Promise<number> {
    const { built } = await this.#requireState(shard)
    if ((await this.ctx.storage.getAlarm()) === null) await this.#ringSoon()
    else this.#mustRingAgain = true
    return built
  }

  #ringSoon(): Promise<void> {
    this.#mustRingAgain = false
    return this.ctx.storage.setAlarm(Date.now() + 2 * WAKES_EVERY)
  }

  override async alarm(): Promise<void> {
    try {
      if (this.#mustRingAgain) await this.#ringSoon()
      const shard = this.#state?.shard
      if (shard !== undefined) await this.#feedWhile(shard, () => true, MINUTE)
    } catch (error) {
      this.report(error)
      // The platform tries six more times, and after that the schedule does.
      throw new Error('A shard could not catch up. The error log has the cause.')
    }
  }

  /**
   * Does all that the shard has left to do, or as much as it can while a caller waits. A repair says that it
   * `isWrong`, because a damaged database may not have kept the check's note.
   */
  async reindex({ shard }: Head, isNewest: boolean, isWrong = false): Promise<Fed> {
    if (isWrong || this.#state?.isCondemned) {
      while (this.#feeding) await this.#feeding.catch(() => undefined)
      await this.#startAfresh(shard)
    }
    const fed = await this.#feedWhile(shard, () => true, PATIENCE)
    if (fed.more) return { written: fed.written, more: true }
    const hasLost = Number.isInteger(this.#state?.retryFrom)
    const back = hasLost ? (await this.#feed(shard, 'retry')).written : 0
    this.ctx.storage.transactionSync(() => packOnce(this.#store.blocks, !isNewest))
    return { written: fed.written + back, more: false }
  }

  /** A shard that is found wrong notes it, and the next reindex builds it again. */
  async audit(head: Head, from: number): Promise<Audited | 'missing' | 'behind'> {
    // The call that wakes a new shard may still be on its way.
    if (!this.#state && Math.abs(Date.now() - head.at) > MINUTE) return 'missing'
    const audited = await this.#audit(head, from).catch((error: unknown): Audited => {
      // D1 and R2 fail with a problem. Any other error comes from what the shard holds.
      if (error instanceof Problem) throw error
      this.report(error)
      return {
        faults: [{ detail: 'It cannot be read. The error log has the cause.' }],
        cut: [],
        next: undefined,
      }
    })
    const state = this.#state
    if (state && audited !== 'behind' && audited.faults.length > 0) {
      saveState(this.ctx.storage.sql, { ...state, isCondemned: true })
    }
    return audited
  }

  async #audit(head: Head, from: number): Promise<Audited | 'behind'> {
    const state = (await this.#reach(head)) ? this.#state : undefined
    if (!state?.cursor || state.scanFrom !== null) return 'behind'
    const audited = await audit(this.#sources(), this.#store, {
      shard: head.shard,
      cursor: state.cursor,
      from,
    })
    if (audited.cut.length === 0 || isCrowded(this.ctx.storage.sql)) return audited
    return {
      faults: [{ detail: "It has only a part of some items' metadata, and now has room for more." }],
      cut: [],
      next: undefined,
    }
  }

  get #state(): State | undefined {
    return loadState(this.ctx.storage.sql)
  }

  async #requireState(shard: number): Promise<State> {
    return this.#state ?? this.#startAfresh(shard)
  }

  #startAfresh(shard: number): Promise<State> {
    const { storage } = this.ctx
    // No other call may see the shard without its tables.
    return this.ctx.blockConcurrencyWhile(async () => {
      const state = firstState(shard)
      await storage.deleteAll()
      storage.transactionSync(() => createShard(storage.sql, state))
      return state
    })
  }

  /** Whether the shard now has all that the feed had when `head` was read. */
  async #reach(head: Head): Promise<boolean> {
    const { cursor, built, startedAt } = await this.#requireState(head.shard)
    if (built === 1 && cursor?.seq === head.seq && cursor.mark === head.mark) return true
    if (built < 1 && Date.now() - startedAt > PATIENCE && built > 0) {
      // This is a long build, so the caller need not wait to hear that it goes on.
      await this.wake(head.shard)
      return false
    }
    // A cursor beyond the head is no proof, since D1 may have been rolled back. So one slice is always fed.
    const isBehind = (): boolean => {
      const state = this.#state
      return state?.built !== 1 || (state.cursor?.seq ?? 0) < head.seq
    }
    const { more, slices } = await this.#feedWhile(head.shard, isBehind, PATIENCE)
    return (slices > 0 && !isBehind()) || (!more && this.#state?.built === 1)
  }

  /** Feeds slices while they are needed and there is time. The alarm goes on with what is left. */
  async #feedWhile(
    shard: number,
    isNeeded: () => boolean,
    patience: number,
  ): Promise<Fed & { slices: number }> {
    const { promise: timeout, resolve } = Promise.withResolvers<undefined>()
    const timer = setTimeout(() => resolve(undefined), patience)
    let [written, slices] = [0, 0]
    try {
      while (slices < MAX_SLICES) {
        // A slice that began before this call may have missed the newest changes.
        const isFresh = this.#feeding === undefined || slices > 0
        const fed = await Promise.race([this.#feed(shard), timeout])
        if (!fed) break
        slices++
        written += fed.written
        if (!fed.more && isFresh) return { written, slices, more: false }
        if (!isNeeded()) return { written, slices, more: true }
        // The local runtime takes no new request until every piece of work waits for a timer or a socket.
        await scheduler.wait(1)
      }
    } finally {
      clearTimeout(timer)
    }
    await this.ctx.storage.setAlarm(Date.now())
    return { written, slices, more: true }
  }

  /** If a slice is under way, it takes the place of this work. */
  #feed(shard: number, work: 'feed' | 'retry' = 'feed'): Promise<Fed> {
    const feed = async (): Promise<Fed> => {
      const ctx = { ...this.#sources(), memory: new Memory() }
      const state = await this.#requireState(shard)
      const feeder = new Feeder(ctx, this.ctx.storage, state, (error) => this.report(error))
      return feeder[work]().finally(() => ctx.memory.releaseAll())
    }
    this.#feeding ??= feed().finally(() => {
      this.#feeding = undefined
    })
    return this.#feeding
  }

  #sources(): { db: Database; bucket: Bucket } {
    return { db: new Database(this.env.DB), bucket: new Bucket(this.env.BUCKET) }
  }
}
