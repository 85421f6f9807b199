// Serves a facility full of synthetic data, and removes it afterwards.

import { messageOf } from '../cli/errors.ts'
import { warn } from '../cli/output/print.ts'
import { newProgram, run } from '../cli/run.ts'
import { stopRequested } from '../cli/serve/signals.ts'
import { wholeNumber } from '../cli/values.ts'
import { USERS } from './demo/catalogue.ts'
import { fill, HEARTBEAT_SECONDS } from './demo/fill.ts'
import { throwawayFacility } from './throwaway.ts'

await run(
  newProgram('npm run demo --')
    .option('--port <number>', 'the port; 0 picks a free one', wholeNumber(0, 65_535), 8787)
    .action(demonstrate),
)

async function demonstrate({ port }: { port: number }): Promise<void> {
  await using facility = await throwawayFacility(port)
  const stopping = stopRequested()
  console.log('Filling a throwaway facility with synthetic data…')
  const beat = await fill(facility)
  await beat()
  using _beating = setInterval(
    () => beat().catch((error: unknown) => warn(messageOf(error))),
    HEARTBEAT_SECONDS * 1000,
  )

  console.log(`\nOpen ${facility.server.url}/console/`)
  console.log(`Users: ${[...Object.keys(USERS), 'admin'].join(', ')}`)
  console.log(`Password of each: ${facility.password}`)
  console.log('\nCtrl-C stops it, and removes everything in it.')
  await stopping
}
