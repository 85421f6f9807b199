import { SECOND } from '../time.ts'
import { KV_OPERATIONS } from './budgets.ts'
import { MAX_TRIES } from './failures.ts'
import { blocking, noteWrite } from './turns.ts'

const MIN_KV_TTL_SECONDS = 60
// Leaves some KV operations for the request's reads. A copy that is not dropped expires by itself.
const MAX_DROPS = Math.floor((KV_OPERATIONS - 100) / MAX_TRIES)

interface Copy<T> {
  readonly value: T
  readonly until: number
}

/**
 * Copies in KV of answers from D1. Each copy carries its own expiry, so it is never trusted for longer than
 * intended, however stale KV is. A failure of KV is treated as a missing copy.
 */
export class EdgeCopies {
  readonly #kv: KVNamespace
  readonly #later: (work: Promise<unknown>) => void

  constructor(kv: KVNamespace, later: (work: Promise<unknown>) => void) {
    this.#kv = kv
    this.#later = later
  }

  /** The copy under `key`, or else what `load` gives, which becomes the copy. */
  async through<T>(key: string, load: () => Promise<Copy<T>>): Promise<T> {
    const copy = await this.#kv.get<Copy<T>>(key, 'json').catch(() => null)
    if (copy && copy.until > Date.now()) return copy.value
    const { value, until } = await load()
    if (blocking(key)) return value
    const expirationTtl = Math.max(MIN_KV_TTL_SECONDS, Math.ceil((until - Date.now()) / SECOND))
    this.#later(this.#kv.put(key, JSON.stringify({ value, until }), { expirationTtl }).catch(() => undefined))
    noteWrite(key, 'put')
    return value
  }

  drop(keys: Iterable<string>): void {
    for (const key of [...new Set(keys)].slice(0, MAX_DROPS)) this.#later(this.#drop(key))
  }

  /**
   * KV allows one write a second to a key. A put that comes too soon is skipped, but a drop matters, so it
   * waits. It gives up only if another drop of the same key goes ahead meanwhile.
   */
  async #drop(key: string): Promise<void> {
    const earlier = blocking(key)
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      for (let write = blocking(key); write; write = blocking(key)) {
        if (tries === 0 && write !== earlier && write.kind === 'delete') return
        await scheduler.wait(write.at + SECOND - Date.now())
      }
      const deleting = this.#kv.delete(key).then(
        () => true,
        () => false,
      )
      noteWrite(key, 'delete')
      if (await deleting) return
    }
  }
}

export const tokenCopy = (tokenHash: string): string => `token:${tokenHash}`

export const revocationsCopy = (instrument: string): string => `revocations:${instrument}`
