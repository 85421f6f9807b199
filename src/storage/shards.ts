import { unavailable } from '../problem.ts'
import { SECOND } from '../time.ts'
import { MAX_TRIES, pause } from './failures.ts'

// A shard waits for longer than this after it is woken, and so also finds the changes that woke nobody.
export const WAKES_EVERY = SECOND

// A shard answers within seconds even while it is built. The platform never ends a call that hangs.
const MAX_CALL_SECONDS = 30

const lastWoken = new Map<number, number>()

function inTime<Result>(call: Promise<Result>): Promise<Result> {
  const { promise: late, reject } = Promise.withResolvers<never>()
  const timer = setTimeout(
    () => reject(new Error('A shard did not answer in time.')),
    MAX_CALL_SECONDS * SECOND,
  )
  return Promise.race([call, late]).finally(() => clearTimeout(timer))
}

/** The Durable Objects that hold the search index, by their numbers. Every call to one is safe to repeat. */
export class Shards {
  readonly #namespace: () => DurableObjectNamespace
  readonly #later: (work: Promise<unknown>) => void

  constructor(
    namespace: DurableObjectNamespace,
    jurisdiction: string | undefined,
    later: (work: Promise<unknown>) => void,
  ) {
    this.#namespace = () =>
      jurisdiction ? namespace.jurisdiction(jurisdiction as DurableObjectJurisdiction) : namespace
    this.#later = later
  }

  /** Throws 503 if the shard fails. The caller says which methods a shard has. */
  async call<Calls, Result>(shard: number, use: (stub: Calls) => Promise<Result>): Promise<Result> {
    for (let tries = 1; ; tries++) {
      try {
        // A stub that has failed once stays broken, so each try gets a new one.
        return await inTime(use(this.#namespace().getByName(String(shard)) as Calls))
      } catch (error) {
        const { retryable, overloaded } = Object(error) as { retryable?: boolean; overloaded?: boolean }
        if (!retryable || overloaded || tries === MAX_TRIES) {
          const detail =
            'A part of the search index does not answer. Stored items are safe. Try again shortly.'
          throw unavailable('index_unavailable', detail, error)
        }
      }
      await pause(tries)
    }
  }

  /**
   * Tells a shard that the change feed has news for it, without waiting. A lost call does no harm, because
   * the shard also catches up before every search.
   */
  wake(shard: number): void {
    if (Math.abs(Date.now() - (lastWoken.get(shard) ?? 0)) < WAKES_EVERY) return
    lastWoken.set(shard, Date.now())
    this.#later(this.call(shard, (stub: { wake(shard: number): Promise<unknown> }) => stub.wake(shard)))
  }
}
