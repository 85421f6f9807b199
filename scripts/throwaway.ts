// Starts a temporary facility for the demo, the benchmarks and other scripts.

import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { build } from '../cli/serve/build.ts'
import type { Build, Log } from '../cli/serve/runtime.ts'
import { type Server, startServer } from '../cli/serve/server.ts'

export interface Throwaway extends AsyncDisposable {
  readonly server: Server
  readonly state: string
  readonly password: string
  /** Headers that sign a request in as the admin. */
  readonly headers: { authorization: string }
}

export const logErrors: Log = (line, stream) => stream === 'stderr' && console.error(line)

/** Starts a facility in a temporary folder. Disposing of the result stops the server and removes the folder. */
export async function throwawayFacility(
  port = 0,
  bundle?: Build,
  vars: Record<string, string> = {},
): Promise<Throwaway> {
  await using started = new AsyncDisposableStack()
  const state = mkdtempSync(join(tmpdir(), 'matisse-'))
  started.defer(() => rmSync(state, { recursive: true, force: true }))
  const password = vars.MATISSE_ADMIN_PASSWORD ?? randomBytes(8).toString('hex')
  const server = await startServer({
    build: bundle ?? (await build()),
    env: { ...vars, MATISSE_ADMIN_PASSWORD: password },
    state,
    host: '127.0.0.1',
    port,
    trustProxy: false,
    log: logErrors,
  })
  started.defer(server.stop)
  const basic = { authorization: `Basic ${btoa(`admin:${password}`)}` }
  const session = await fetch(`${server.url}/sessions`, { method: 'POST', headers: basic })
  const { token } = (await session.json()) as { token: string }
  const running = started.move()
  return {
    server,
    state,
    password,
    headers: { authorization: `Bearer ${token}` },
    [Symbol.asyncDispose]: () => running.disposeAsync(),
  }
}
