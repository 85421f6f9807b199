// An isolate has 128 MB for all the requests that it serves. If they use more, it is killed with all of them.
// So a request declares what it is about to hold, and waits while the others hold too much.

import { type Problem, unavailable } from './problem.ts'
import { SECOND } from './time.ts'

const MIB = 1024 * 1024

// A request may proceed while the other requests hold no more than this, however much it asks for itself. So
// no request is too large to get a turn, and the one admitted last can always get more, which rules out a
// deadlock. Each use has its own allowance, so that slow clients cannot delay work that needs no client.
const ALLOWANCE_BYTES = {
  /** Bodies that are read whole. */
  body: 6 * MIB,
  /** The parts that uploads fill for R2. */
  part: 28 * MIB,
  /** What is computed from bytes that have arrived, such as a document's fields or a preview. */
  work: 12 * MIB,
  /** The list of an export's items, which is held until the download ends. */
  export: 12 * MIB,
  /**
   * A batch that a shard of the index takes in. One at a time, so that building many holds up nobody for
   * long.
   */
  index: 0,
}

/** A request that needs memory for several uses asks for them in the order above. */
export type Use = keyof typeof ALLOWANCE_BYTES

// Everyday requests hold less than this. They are not counted, and never wait.
const UNCOUNTED_BYTES = 512 * 1024
// While other requests are waiting, a client may stall for this long. A client that is merely slow keeps its
// turn, because an upload from a form cannot be resumed.
const LONGEST_STALL_SECONDS = 30
// Longer than a stall, so that the requests at the head of the queue outlast a stalled client.
const LONGEST_WAIT_SECONDS = 45
// The queue is bounded because each waiting request may hold up to `UNCOUNTED_BYTES`.
const MAX_WAITING = 64
const LOOK_EVERY_MS = 20
const TICK_MS = 250
const LAPSES_AFTER = 8 * TICK_MS

/**
 * What one request holds for one use. Requests share only these numbers, because a promise cannot be settled
 * from another request, so a waiting request polls them. Each request also renews its shares on a timer.
 * When a request is cancelled its timer stops, so its shares lapse although no `finally` has run.
 */
interface Share {
  readonly use: Use
  bytes: number
  /** Its place in the queue, while it waits. */
  place: number | undefined
  /** When its request last showed that it is alive, in running time. */
  seenAt: number
}

const shares = new Set<Share>()
let lastPlace = 0
const clock = { real: 0, running: 0 }

/**
 * A clock that counts a long pause as one tick. Work that blocks the isolate also stops the timers of live
 * requests, and their shares must not lapse because of that.
 */
function runningTime(): number {
  const passed = Math.max(0, Date.now() - clock.real)
  clock.real += passed
  clock.running += Math.min(passed, TICK_MS)
  return clock.running
}

const busy = (): Problem =>
  unavailable('busy', 'The server has too many large requests at once. Try again in a few seconds.')

function othersOf(own: Share): Share[] {
  for (const share of shares) if (runningTime() - share.seenAt > LAPSES_AFTER) shares.delete(share)
  return [...shares].filter((share) => share !== own && share.use === own.use)
}

const waitingBeside = (own: Share): Share[] => othersOf(own).filter(({ place }) => place !== undefined)

/** A request gives way to those that queued earlier, unless there is no room for them anyway. */
function isTurnOf(own: Share): boolean {
  const others = othersOf(own)
  const total = others.reduce((sum, { bytes }) => sum + bytes, own.bytes)
  const fits = ({ bytes }: Share): boolean => total - bytes <= ALLOWANCE_BYTES[own.use]
  const isEarlier = ({ place }: Share): boolean => (place ?? Infinity) < (own.place ?? Infinity)
  return fits(own) && !others.some((other) => isEarlier(other) && fits(other))
}

/** One invocation's part of the isolate's memory. */
export class Memory {
  readonly #shares = new Map<Use, Share>()
  /** Called at each tick of the timer. */
  readonly #watchers = new Set<() => void>()
  #isBusy = false
  #timer: ReturnType<typeof setInterval> | undefined

  /**
   * Waits until the request may hold this much in all for `use`. Throws 503 if that takes too long, or if it
   * `isHurried` and would have to wait.
   */
  async hold(use: Use, bytes: number, isHurried = false): Promise<void> {
    if (this.#tryHold(use, bytes)) return
    const share = this.#shareOf(use)
    if (isHurried || waitingBeside(share).length >= MAX_WAITING) throw busy()
    const deadline = Date.now() + LONGEST_WAIT_SECONDS * SECOND
    try {
      do {
        if (Date.now() > deadline) throw busy()
        share.place ??= ++lastPlace
        await new Promise((resume) => setTimeout(resume, LOOK_EVERY_MS))
      } while (!this.#tryHold(use, bytes))
    } finally {
      share.place = undefined
    }
  }

  /** For a stream of unknown length. Passes the chunks on, and holds `bytes` once the stream proves large. */
  async *holding(use: Use, bytes: number, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let size = 0
    for await (const chunk of chunks) {
      size += chunk.length
      if (size > UNCOUNTED_BYTES) await this.hold(use, bytes)
      yield chunk
    }
  }

  /**
   * For a result whose size is known only once it is made. If there is no room for the result, it is dropped,
   * and made again after the wait.
   */
  async keep<Result>(make: () => Result, bytesOf: (result: Result) => number): Promise<Result> {
    // The result stays inside this function, since a variable of `keep` would hold it through the wait.
    const attempt = (): { result: Result } | number => {
      const result = make()
      const bytes = bytesOf(result)
      return this.#tryHold('work', bytes) ? { result } : bytes
    }
    const first = attempt()
    if (typeof first !== 'number') return first.result
    await this.hold('work', first)
    return make()
  }

  /** Gives back what this request holds for `use`. Returns whether it held anything. */
  release(use: Use): boolean {
    const share = this.#shares.get(use)
    if (share) shares.delete(share)
    return this.#shares.delete(use)
  }

  /**
   * Waits for the client to send or take some bytes. Throws 503 if the client stalls while other requests
   * wait.
   */
  fromClient<Result>(reading: Promise<Result>): Promise<Result> {
    if (this.#shares.size === 0) return reading
    const { promise, resolve, reject } = Promise.withResolvers<Result>()
    const since = Date.now()
    const watch = (): void => {
      for (const share of this.#shares.values()) {
        if (Date.now() - since > LONGEST_STALL_SECONDS * SECOND && waitingBeside(share).length > 0)
          reject(busy())
      }
    }
    this.#watchers.add(watch)
    reading.then(resolve, reject)
    return promise.finally(() => this.#watchers.delete(watch))
  }

  /** Keeps this request's memory held until `work`, which goes on after the response, has ended. */
  during(work: Promise<unknown>): Promise<unknown> {
    this.#isBusy = true
    return work.finally(() => {
      this.#isBusy = false
      this.releaseAll()
    })
  }

  releaseAll(): void {
    if (this.#timer === undefined || this.#isBusy) return
    clearInterval(this.#timer)
    this.#timer = undefined
    for (const use of this.#shares.keys()) this.release(use)
  }

  #tryHold(use: Use, bytes: number): boolean {
    if (bytes <= Math.max(UNCOUNTED_BYTES, this.#shares.get(use)?.bytes ?? 0)) return true
    const share = this.#shareOf(use)
    if (!isTurnOf(share)) return false
    share.bytes = bytes
    return true
  }

  #shareOf(use: Use): Share {
    const share = this.#shares.get(use) ?? { use, bytes: 0, place: undefined, seenAt: 0 }
    this.#shares.set(use, share)
    this.#timer ??= setInterval(() => this.#tick(), TICK_MS)
    this.#keepAlive()
    return share
  }

  #keepAlive(): void {
    for (const share of this.#shares.values()) {
      share.seenAt = runningTime()
      shares.add(share)
    }
  }

  #tick(): void {
    this.#keepAlive()
    for (const watch of this.#watchers) watch()
  }
}

const memories = new WeakMap<Request, Memory>()

/** The HTTP layer releases this memory when the request has been answered. */
export function memoryOf(request: Request): Memory {
  const memory = memories.get(request) ?? new Memory()
  memories.set(request, memory)
  return memory
}
