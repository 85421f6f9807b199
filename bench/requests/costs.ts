// Counts the trips to D1 and the rows that each kind of request costs.
//
// These figures decide where one database ends (see docs/internals/performance.md). That page assumes D1 times from
// Cloudflare's guide of 1 ms for a read and several for a write: 1 ms for a ticket or access check, 5 ms for a new
// ticket, 15 ms for an upload, and 5 to 25 ms for a search page.

import type { Benchmark, Cell } from '../harness/report.ts'
import { benchBuild, costOf, counted, Site } from '../harness/site.ts'
import { errands, newUpload, type Step, searches } from './errands.ts'
import { perform } from './operation.ts'
import { setScene } from './scene.ts'

const ITEMS = 200

/** The most sequential trips to D1 that the design allows, authentication included. */
const TRIPS: Readonly<Record<string, number>> = {
  'directory read': 1,
  introspection: 1,
  'access check': 1,
  'preference read': 1,
  ticket: 2,
  'preference write': 2,
  'item record': 2,
  download: 2,
  'one-step upload': 3,
}

export const costsBenchmark: Benchmark = async (report) => {
  await using site = await Site.start(await benchBuild())
  const scene = await setScene(site)
  for (let count = 0; count < ITEMS; count++) await perform(site, newUpload(scene))

  const rows = new Map<string, Record<string, Cell>>()
  const step: Step = async (name, operation) => {
    const answer = await perform(site, { ...operation, ...counted(operation) })
    const { trips, rowsRead, rowsWritten } = costOf(answer)
    const atMost = TRIPS[name]
    const Trips = atMost === undefined ? trips : { figure: trips, target: { atMost } }
    if (!rows.has(name))
      rows.set(name, { Request: name, Trips, 'Rows read': rowsRead, 'Rows written': rowsWritten })
    return answer
  }
  const all = [...errands(scene), ...searches()]
  // The first use of a credential costs an extra write, which records the use. So run everything once uncounted.
  for (const { run } of all) await run((_name, operation) => perform(site, operation))
  for (const { run } of all) await run(step)
  rows.delete('other reads')
  report.table('What each request costs D1', [...rows.values()])
  report.explain(
    'Trips are calls to D1 that follow one another, including the one for authentication.',
    'Rows are as D1 reports and bills them, so rows written include index entries.',
    'What a shard reads and writes to catch up is left out. `npm run bench storage` counts its writes.',
  )
}
