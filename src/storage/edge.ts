import { SECOND } from '../time.ts'
import { KV_OPERATIONS } from './budgets.ts'
import { MAX_TRIES } from './failures.ts'
import { blocking, noteWrite } from './turns.ts'

const MIN_KV_TTL_SECONDS = 60
// Leaves some for the request's reads. A copy that is not dropped runs out by itself.
const MAX_DROPS = Math.floor((KV_OPERATIONS - 100) / MAX_TRIES)

interface Copy<T> {
  readonly value: T
  readonly until: number
}

/**
 * Copies in KV of what D1 has said. Each carries its own end, so that however stale KV is, a copy is never
 * believed for longer than its maker meant. When KV fails, there is simply no copy.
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

  /** A copy can be done without, but a drop waits for its turn, unless another drop takes that. */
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

export const revocationsCopy = (service: string): string => `revocations:${service}`

export const drawingCopy = (version: string): string => `drawing:${version}`
