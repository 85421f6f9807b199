// Decides, from each scan of the watched folder, which files are ready to store and which must wait.

import { hasSidecarName, type Pair, pair } from '../../src/shared/pairing.ts'
import type { Source } from '../transfer/scan.ts'
import type { Entry } from './journal.ts'

export interface Waits {
  readonly settleMs: number
  readonly pairMs: number
}

export interface Plan {
  readonly ready: Pair<Source>[]
  /** Files that are not stored as they are now, and are not ready. */
  readonly waiting: Source[]
}

export class Planner {
  readonly #waits: Waits
  /**
   * When each file was first seen as it is now. A file's own times cannot tell that: a copy keeps the old
   * ones, and a file server has its own clock.
   */
  #seen = new Map<string, { stamp: string; since: number }>()

  constructor(waits: Waits) {
    this.#waits = waits
  }

  /**
   * The scan began at `from` and ended at `to`. Only the time between two scans counts as time without
   * change.
   */
  plan(files: Source[], entries: ReadonlyMap<string, Entry>, from: number, to = from): Plan {
    const before = this.#seen
    this.#seen = new Map()
    for (const { name, stamp } of files) {
      const earlier = before.get(name)
      this.#seen.set(name, earlier?.stamp === stamp ? earlier : { stamp, since: to })
    }
    const quietFor = (ms: number, { name }: Source): boolean =>
      Math.max(0, from - (this.#seen.get(name)?.since ?? to)) >= ms
    const attached = new Set(
      entries.values().map(({ sidecar }) => sidecar && `${sidecar.stamp} ${sidecar.name}`),
    )
    const { settleMs, pairMs } = this.#waits
    const longMs = Math.max(settleMs, pairMs)
    const plan: Plan = { ready: [], waiting: [] }

    for (const { data, sidecar } of pair(files)) {
      const entry = entries.get(data.name)
      const stored = entry?.stamp === data.stamp
      const described =
        !sidecar || (entry?.sidecar?.name === sidecar.name && entry.sidecar.stamp === sidecar.stamp)
      // The second condition skips a sidecar that was attached, and whose data has since been moved away.
      if ((stored && described) || attached.has(`${data.stamp} ${data.name}`)) continue
      // A sidecar may come before its data, and many programs make an empty file long before they fill it.
      const mayBeEarly = !stored && (data.size === 0 || (!sidecar && hasSidecarName(data.name)))
      // Where an instrument reuses a name, the new sidecar may belong to data that is yet to be written.
      const replaces = stored && entry.sidecar !== undefined
      const sidecarReady = sidecar !== undefined && quietFor(replaces ? longMs : settleMs, sidecar)
      // Data does not wait for its sidecar, which may be a log that grows all day.
      if (!stored && !quietFor(mayBeEarly ? longMs : settleMs, data)) plan.waiting.push(data)
      else if (!stored || sidecarReady) plan.ready.push({ data, sidecar: sidecarReady ? sidecar : undefined })
      if (sidecar && !sidecarReady) plan.waiting.push(sidecar)
    }
    return plan
  }
}
