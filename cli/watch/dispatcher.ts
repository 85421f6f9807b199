import type { Pair } from '../../src/shared/pairing.ts'
import { ApiError, hasCode, hasStatus, isOutage } from '../client/errors.ts'
import { CommandError, EXIT, type ExitCode, isSystemError, messageOf } from '../errors.ts'
import { note } from '../output/print.ts'
import { ChangedError } from '../transfer/read.ts'
import type { Source } from '../transfer/scan.ts'
import type { Courier, Delivery } from './courier.ts'
import type { Journal } from './journal.ts'
import type { Troubles } from './troubles.ts'

const SERVER = 'server'
const MAX_SERVER_HOLD_MS = 30_000

export interface Parts {
  readonly courier: Courier
  readonly journal: Journal
  readonly troubles: Troubles
  readonly jobs: number
  readonly announce: (delivery: Delivery) => void
}

/** Keeps a few deliveries under way, so that neither a large file nor a failing one holds up the rest. */
export class Dispatcher {
  /** A failure that waiting will not mend. */
  fatal: unknown
  /** The exit code of the first failure. */
  exitCode: ExitCode | undefined
  readonly #parts: Parts
  readonly #running = new Map<string, Promise<void>>()
  #queue: Pair<Source>[] = []

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** Replaces what was still queued. */
  offer(ready: Pair<Source>[]): void {
    this.#queue = ready.toReversed()
    this.#fill()
  }

  async idle(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running.values())
  }

  #fill(): void {
    const { troubles, jobs } = this.#parts
    while (this.#running.size < jobs && !this.fatal && !troubles.holds(SERVER)) {
      const next = this.#queue.pop()
      if (!next) return
      const { name } = next.data
      const { file, owner } = this.#subjectsOf(next.data)
      if (this.#running.has(name) || troubles.holds(file) || troubles.holds(owner)) continue
      const running = this.#deliver(next).catch((error: unknown) => this.#fail(next.data, error))
      this.#running.set(
        name,
        running.then(() => {
          this.#running.delete(name)
          this.#fill()
        }),
      )
    }
  }

  #subjectsOf(data: Source): Record<'file' | 'owner' | 'quota', string> {
    const owner = this.#parts.courier.ownerOf(data)
    return { file: `file ${data.name}`, owner: `owner ${owner}`, quota: `quota ${owner}` }
  }

  async #deliver(pair: Pair<Source>): Promise<void> {
    const { courier, journal, troubles, announce } = this.#parts
    const delivery = await courier.deliver(pair, journal.entries.get(pair.data.name))
    const { file, owner, quota } = this.#subjectsOf(pair.data)
    if (delivery.event && troubles.clear(SERVER)) note('The facility is back.')
    troubles.clear(owner)
    if (delivery.event === 'stored' && troubles.has(file)) troubles.clear(quota)
    await journal.add(delivery.entry).catch((error: unknown) => {
      troubles.add(
        'journal',
        `The journal cannot be written, so the next start will be slow. ${messageOf(error)}`,
      )
    })
    announce(delivery)
    if (delivery.sidecarError) this.#fail(pair.data, delivery.sidecarError, pair.sidecar)
    else troubles.clear(file)
  }

  #fail(data: Source, error: unknown, culprit = data): void {
    const { troubles, courier } = this.#parts
    // The next scan finds the file changed or gone, and starts from there.
    if (error instanceof ChangedError || isSystemError(error, 'ENOENT')) return
    this.exitCode ??= error instanceof CommandError ? error.exitCode : EXIT.failed
    const { file, owner, quota } = this.#subjectsOf(data)
    const waits = `The files of ${courier.ownerOf(data)} wait. ${messageOf(error)}`
    if (hasStatus(error, 401)) {
      this.fatal = error
    } else if (isOutage(error)) {
      const message = troubles.has(SERVER) ? '' : `Files wait for the facility. ${messageOf(error)}`
      const atLeastMs = error instanceof ApiError ? error.retryAfterMs : 0
      troubles.add(SERVER, message, { maxHoldMs: MAX_SERVER_HOLD_MS, atLeastMs })
      // This file may be what breaks the connection, so hold it longer and let others go first.
      troubles.add(file, '', { maxHoldMs: 2 * MAX_SERVER_HOLD_MS })
    } else if (hasCode(error, 'quota_exceeded')) {
      // A smaller file may still fit, so the owner's other files are not held back.
      troubles.add(quota, waits)
      troubles.add(file, '')
    } else if (blamesOwner(error)) {
      troubles.add(owner, waits)
    } else {
      troubles.add(file, `${culprit.name} waits. ${messageOf(error)}`)
    }
  }
}

function blamesOwner(error: unknown): boolean {
  if (!(error instanceof ApiError)) return false
  const { errors } = error.problem
  const aboutOwner = Array.isArray(errors) && errors.some(({ pointer }) => pointer === '/owner')
  return aboutOwner || hasCode(error, 'no_access', 'forbidden', 'not_found')
}
