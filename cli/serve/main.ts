import { build } from './build.ts'
import { messageOf, runCommand } from './errors.ts'
import { parseFlags } from './flags.ts'
import { printLog, printPassword } from './output.ts'
import { type Server, startServer } from './server.ts'
import { stopRequested } from './signals.ts'

// The pace of the cron trigger in wrangler.toml, which Miniflare does not fire by itself.
const SWEEP_INTERVAL_MS = 10 * 60_000

await runCommand(async () => {
  const flags = parseFlags(process.argv.slice(2))
  const server = await startServer({ ...flags, build: await build(), env: process.env, log: printLog })
  const sweeps = setInterval(() => sweep(server), SWEEP_INTERVAL_MS)
  const stopping = stopRequested()

  printPassword(server)
  console.log(`Matisse is listening on ${server.url}, with its state in ${flags.state}`)
  console.log(`Try: curl -u admin ${server.url}/users/me`)

  await stopping
  clearInterval(sweeps)
  await server.stop()
})

async function sweep(server: Server): Promise<void> {
  try {
    await server.runtime.sweep()
  } catch (error) {
    console.error(`matisse: ${messageOf(error)}`)
  }
}
