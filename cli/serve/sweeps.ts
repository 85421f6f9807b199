// Runs the sweep, since Miniflare does not fire the cron trigger by itself.

import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf } from '../errors.ts'
import { warn } from '../output/print.ts'
import type { Database } from './migrate.ts'
import type { Runtime } from './runtime.ts'

// The pace of the cron trigger in wrangler.toml.
const INTERVAL_MS = 10 * 60_000
const BREATHER_MS = 250

/** What release 0.1.0 has left in D1 for the sweep to clear away. */
interface Leftovers {
  documents: number
  hasOldIndex: 0 | 1
}

// The old index may have hundreds of millions of rows, so they are not counted.
const LEFTOVERS = `SELECT (SELECT count(*) FROM revisions WHERE object_key IS NULL) AS documents,
  EXISTS (SELECT 1 FROM postings) OR EXISTS (SELECT 1 FROM shapes) AS hasOldIndex`

/** Sweeps until `signal` aborts, and at once, since a laptop's server may never run for a whole interval. */
export async function keepSweeping(runtime: Runtime, signal: AbortSignal): Promise<void> {
  // Preparing a statement blocks this process until the runtime has time, so it is done only once.
  let statement: ReturnType<Database['prepare']> | undefined
  async function leftovers(): Promise<Leftovers> {
    statement ??= (await runtime.miniflare.getD1Database('DB')).prepare(LEFTOVERS)
    return (await statement.first<Leftovers>()) ?? { documents: 0, hasOldIndex: 0 }
  }

  while (!signal.aborted) {
    const isHurried = await sweepOnce(runtime, leftovers).catch((error: unknown) => {
      // A crash of the runtime leaves the statement unusable.
      statement = undefined
      if (!signal.aborted) warn(messageOf(error))
    })
    await sleep(isHurried ? BREATHER_MS : INTERVAL_MS, undefined, { signal }).catch(() => undefined)
  }
}

/** Returns whether another sweep would clear more away. */
async function sweepOnce(runtime: Runtime, leftovers: () => Promise<Leftovers>): Promise<boolean> {
  const before = await leftovers()
  await runtime.sweep()
  const after = await leftovers()
  // Every sweep takes rows of the old index, but a document that was altered stays for good.
  return after.hasOldIndex === 1 || (after.documents > 0 && after.documents < before.documents)
}
