// Runs `wrangler dev`, which reloads the Worker on every change. `npm start` can use the same state folder.

import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { stripVTControlCharacters } from 'node:util'
import { usageError } from '../cli/errors.ts'
import { newProgram, run } from '../cli/run.ts'
import { build } from '../cli/serve/build.ts'
import { type Flags, withFlags } from '../cli/serve/flags.ts'
import { printLog, printPassword } from '../cli/serve/output.ts'
import { localEnv, startServer } from '../cli/serve/server.ts'
import { stopRequested } from '../cli/serve/signals.ts'
import { lockState } from '../cli/serve/state.ts'
import { spawnWrangler } from '../cli/serve/wrangler.ts'
import { VARIABLE_NAMES } from '../src/shared/variables.ts'

const NEEDED_BY_WRANGLER = ['PATH', 'HOME', 'TERM', 'TMPDIR', 'TEMP', 'USERPROFILE', 'SystemRoot']
// Wrangler prints a line for each request, which this script hides. The line repeats the access log, and it shows
// any secret that is in the path.
const REQUEST_LINE = /^\[wrangler:\w+\] [A-Z-]+ \//

await run(withFlags(newProgram('npm run dev --')).action(develop))

async function develop(flags: Flags): Promise<void> {
  if (flags.trustProxy) throw usageError('--trust-proxy works only with npm start.')

  const given = localEnv()
  // Start the normal server briefly, so that it migrates the database and creates the secret and the first admin.
  const built = await build()
  const loopback = { host: '127.0.0.1', port: 0 }
  const setUp = await startServer({ ...flags, ...loopback, build: built, env: given, log: printLog })
  printPassword(setUp)
  await setUp.stop()

  // The secret goes in the environment, because other users can read a command line. Wrangler passes its
  // whole environment on to the Worker, so we give wrangler only the variables that are needed.
  const names = [...NEEDED_BY_WRANGLER, ...VARIABLE_NAMES]
  const env = {
    ...Object.fromEntries(names.map((name) => [name, given[name]])),
    CLOUDFLARE_INCLUDE_PROCESS_ENV: 'true',
    MATISSE_SECRET: setUp.secret,
    // Wrangler's log file would keep the request lines, with their secrets.
    WRANGLER_WRITE_LOGS: 'false',
  }

  const unlock = lockState(flags.state)
  const address = ['--ip', flags.host, '--port', String(flags.port), '--inspector-port', '0']
  const args = ['dev', '--local', ...address, '--persist-to', flags.state]
  const wrangler = spawnWrangler(args, { env, stdio: ['ignore', 'pipe', 'inherit'] })
  if (wrangler.stdout) {
    createInterface(wrangler.stdout).on('line', (line) => {
      if (!REQUEST_LINE.test(stripVTControlCharacters(line))) console.log(line)
    })
  }
  stopRequested().then(() => wrangler.kill())
  await once(wrangler, 'exit')
  unlock()
  process.exitCode = wrangler.exitCode ?? 0
}
