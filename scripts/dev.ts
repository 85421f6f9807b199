// `wrangler dev`, which reloads on every change, on a state folder that `npm start` can use too.

import { once } from 'node:events'
import { build } from '../cli/serve/build.ts'
import { runCommand, ServeError } from '../cli/serve/errors.ts'
import { parseFlags } from '../cli/serve/flags.ts'
import { printLog, printPassword } from '../cli/serve/output.ts'
import { startServer } from '../cli/serve/server.ts'
import { stopRequested } from '../cli/serve/signals.ts'
import { lockState } from '../cli/serve/state.ts'
import { spawnWrangler } from '../cli/serve/wrangler.ts'

const NEEDED_BY_WRANGLER = ['PATH', 'HOME', 'TERM', 'TMPDIR', 'TEMP', 'USERPROFILE', 'SystemRoot']

await runCommand(async () => {
  const flags = parseFlags(process.argv.slice(2))
  if (flags.trustProxy) throw new ServeError('--trust-proxy works only with npm start.')

  // A brief start migrates the database, and creates the secret and the first admin.
  const built = await build()
  const loopback = { host: '127.0.0.1', port: 0 }
  const setUp = await startServer({ ...flags, ...loopback, build: built, env: process.env, log: printLog })
  printPassword(setUp)
  await setUp.stop()

  // The secret travels in the environment, since other users can read a command line. Wrangler then
  // offers the Worker its whole environment, so that holds no more than it must.
  const names = [...NEEDED_BY_WRANGLER, ...Object.keys(built.vars)]
  const env = {
    ...Object.fromEntries(names.map((name) => [name, process.env[name]])),
    CLOUDFLARE_INCLUDE_PROCESS_ENV: 'true',
    MATISSE_SECRET: setUp.secret,
  }

  const unlock = lockState(flags.state)
  const address = ['--ip', flags.host, '--port', String(flags.port), '--inspector-port', '0']
  const args = ['dev', '--local', ...address, '--persist-to', flags.state]
  const wrangler = spawnWrangler(args, { env, stdio: 'inherit' })
  stopRequested().then(() => wrangler.kill())
  await once(wrangler, 'exit')
  unlock()
  process.exitCode = wrangler.exitCode ?? 0
})
