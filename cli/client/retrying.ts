import { setTimeout as sleep } from 'node:timers/promises'
import { ApiError, isTransient } from './errors.ts'

const FIRST_DELAY_MS = 500
const MAX_DELAY_MS = 30_000

export interface RetryOptions {
  /** How often to try in all. `Infinity` outlasts any outage. */
  attempts?: number
  /** Which failures to try again after. By default, a lost connection, 408, 429 and 5xx. */
  when?: (error: unknown) => boolean
  onRetry?: (error: unknown, delayMs: number) => void
  /** Ends the waiting. */
  signal?: AbortSignal
}

/** Repeats `action`, which must be safe to repeat, at growing intervals and no sooner than `Retry-After`. */
export async function retrying<T>(
  action: (attempt: number) => Promise<T>,
  { attempts = 6, when = isTransient, onRetry, signal }: RetryOptions = {},
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await action(attempt)
    } catch (error) {
      if (attempt >= attempts || signal?.aborted || !when(error)) throw error
      const delayMs = Math.max(backoffMs(attempt), error instanceof ApiError ? error.retryAfterMs : 0)
      onRetry?.(error, delayMs)
      await sleep(delayMs, undefined, { signal })
    }
  }
}

/** Partly random, so that a room of instruments does not come back all at once. */
function backoffMs(attempt: number): number {
  return Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** (attempt - 1)) * (0.5 + Math.random() / 2)
}
