// The longest pause between tries, so that a mended cause is noticed within five minutes.
const MAX_HOLD_MS = 5 * 60_000

interface Trouble {
  readonly message: string
  readonly holdMs: number
  readonly until: number
}

/**
 * What is wrong, by subject: a file, an owner, the folder or the server. Each trouble is reported once, and
 * its subject is held back for longer after each failure.
 */
export class Troubles {
  readonly #troubles = new Map<string, Trouble>()
  readonly #firstHoldMs: number
  readonly #report: (message: string) => void

  constructor(firstHoldMs: number, report: (message: string) => void) {
    this.#firstHoldMs = firstHoldMs
    this.#report = report
  }

  holds(subject: string): boolean {
    return performance.now() < (this.#troubles.get(subject)?.until ?? 0)
  }

  /** An empty message holds the subject without a report. */
  add(subject: string, message: string, { maxHoldMs = MAX_HOLD_MS, atLeastMs = 0 } = {}): void {
    const earlier = this.#troubles.get(subject)
    if (message && message !== earlier?.message) this.#report(message)
    // Files that were under way together fail together, which is one failure.
    const factor = this.holds(subject) ? 1 : 2
    const holdMs = Math.min(maxHoldMs, earlier ? earlier.holdMs * factor : this.#firstHoldMs)
    const until = performance.now() + Math.max(holdMs, atLeastMs)
    this.#troubles.set(subject, { message: message || (earlier?.message ?? ''), holdMs, until })
  }

  has(subject: string): boolean {
    return this.#troubles.has(subject)
  }

  /** Returns whether the subject had a trouble. */
  clear(subject: string): boolean {
    return this.#troubles.delete(subject)
  }
}
