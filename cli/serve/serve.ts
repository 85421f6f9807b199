// The `serve` command: builds the Worker, starts the server, and does the facility's background work.

import { randomInt } from 'node:crypto'
import { ApiError } from '../client/errors.ts'
import { followIndexBuild } from '../search/index-build.ts'
import { build } from './build.ts'
import type { Flags } from './flags.ts'
import { preventOrphans } from './orphans.ts'
import { printLog, printPassword } from './output.ts'
import type { Log, Runtime } from './runtime.ts'
import { localEnv, startServer } from './server.ts'
import { stopRequested } from './signals.ts'
import { keepSweeping } from './sweeps.ts'

// Keeps this process's own requests out of the access log. It is random, so that no client can hide behind
// it.
const OWN_AGENT = `matisse-serve/${randomInt(2 ** 47)}`

const log: Log = (line, stream) => {
  if (!line.includes(OWN_AGENT)) printLog(line, stream)
}

/** Runs the facility until a signal stops it. */
export async function serve(flags: Flags): Promise<void> {
  preventOrphans()
  const server = await startServer({ ...flags, build: await build(), env: localEnv(), log })
  const stopping = stopRequested()
  printPassword(server)
  console.log(`Matisse is listening on ${server.url}, with its state in ${flags.state}`)
  console.log(`Try: curl -u admin ${server.url}/users/me`)

  // Neither is waited for. Both a sweep and the index go on from where they were stopped.
  const background = new AbortController()
  const { signal } = background
  void keepSweeping(server.runtime, signal)
  void followIndexBuild({ get: (path) => get(server.runtime, path), signal })

  await stopping
  background.abort()
  await server.stop()
}

async function get({ miniflare }: Runtime, path: string): Promise<void> {
  const headers = { 'user-agent': OWN_AGENT }
  const response = await miniflare.dispatchFetch(`http://localhost${path}`, { headers })
  const body = await response.text()
  if (!response.ok) throw new ApiError(response.status, {}, body)
}
