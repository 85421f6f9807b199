// The `serve` command: builds the Worker, starts the server, and runs the sweep on a timer.

import { messageOf } from '../errors.ts'
import { warn } from '../output/print.ts'
import { build } from './build.ts'
import type { Flags } from './flags.ts'
import { preventOrphans } from './orphans.ts'
import { printLog, printPassword } from './output.ts'
import { type Server, startServer } from './server.ts'
import { stopRequested } from './signals.ts'

// The pace of the cron trigger in wrangler.toml, which Miniflare does not fire by itself.
const SWEEP_INTERVAL_MS = 10 * 60_000

/** Runs the facility until a signal stops it. */
export async function serve(flags: Flags): Promise<void> {
  preventOrphans()
  const server = await startServer({ ...flags, build: await build(), env: process.env, log: printLog })
  const stopping = stopRequested()
  // Also sweep at the start, since a laptop's server may never run for a whole interval.
  let sweeping = sweep(server)
  const sweeps = setInterval(() => {
    sweeping = sweeping.then(() => sweep(server))
  }, SWEEP_INTERVAL_MS)

  printPassword(server)
  console.log(`Matisse is listening on ${server.url}, with its state in ${flags.state}`)
  console.log(`Try: curl -u admin ${server.url}/users/me`)

  await stopping
  clearInterval(sweeps)
  await sweeping
  await server.stop()
}

function sweep(server: Server): Promise<void> {
  return server.runtime.sweep().catch((error: unknown) => warn(messageOf(error)))
}
