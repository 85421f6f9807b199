// Times search among many items, in units of the time that it takes to fetch one item's record. A million items
// take about 2 GB of disk.

import { join } from 'node:path'
import { temporaryFolder } from '../../cli/serve/project.ts'
import type { Call } from '../harness/client.ts'
import { interleave, type Work } from '../harness/measure.ts'
import { atMost, type Benchmark, type Cell, type Report } from '../harness/report.ts'
import { isWanted, KEPT_STATE, SIZES } from '../harness/settings.ts'
import { deployBuild, type Site } from '../harness/site.ts'
import { type Group, groupsFor, KNOWN_ITEM, NOTES } from './cases.ts'
import { type Asking, record } from './questions.ts'
import { seededSite } from './seed/catalogue.ts'
import { GUEST, isSharedWithGuest } from './seed/rows.ts'

interface Viewer {
  readonly name: string
  readonly headers: Call['headers']
  /** The numbers of the items that the viewer may see, newest first. */
  readonly visible: readonly number[]
}

export const searchBenchmark: Benchmark = async (report) => {
  for (const count of SIZES) {
    await using temporary = await temporaryFolder()
    const state = join(KEPT_STATE ?? temporary.path, String(count))
    await using site = await seededSite(await deployBuild(), state, count)
    const all = Array.from({ length: count }, (_, at) => count - at)
    const viewers = [
      { name: 'Admin', headers: site.facility.headers, visible: all },
      { name: 'Guest', headers: await site.user(GUEST), visible: all.filter(isSharedWithGuest) },
    ]
    for (const group of groupsFor(count)) {
      const cases = group.cases.filter(({ name }) => isWanted(name))
      if (cases.length === 0) continue
      const rows: Record<string, Cell>[] = ['one record', ...cases.map(({ name }) => name)].map((Case) => ({
        Case,
      }))
      for (const viewer of viewers) {
        const columns = await measure(report, site, viewer, { ...group, cases })
        for (const [at, row] of rows.entries()) Object.assign(row, columns[at])
      }
      report.table(`${group.title}, among ${count.toLocaleString('en')} items`, rows)
    }
  }
  report.explain(
    'Each item has 30 metadata fields. The admin sees every item, and the guest sees 1 in 1,000.',
    "'Fetches' is the time divided by the time that the same user takes to fetch one item's record.",
    ...NOTES,
    'Every answer is compared with what the seeded values imply, and a wrong one fails the run.',
    'The local runtime runs all shards on one thread, so their times add up. On Cloudflare they can overlap.',
  )
}

/** The viewer's cells for the record, and then for each case. */
async function measure(
  report: Report,
  site: Site,
  viewer: Viewer,
  { cases, bounds }: Group,
): Promise<Record<string, Cell>[]> {
  const fetch = trial(site, viewer, [record(KNOWN_ITEM)])
  const trials = cases.map((one) => ({ ...one, ...trial(site, viewer, one.requests) }))
  site.reconnect()
  const timings = await interleave([fetch.run, ...trials.map(({ run }) => run)], bounds)
  const faults = new Map([fetch, ...trials].map(({ run, faults }) => [run, faults()]))
  for (const fault of [...faults.values()].flat()) report.fail(fault)
  site.reconnect()
  const cells = (ms: number, ratio: Cell) => ({
    [`${viewer.name}, ms`]: ms,
    [`${viewer.name}, fetches`]: ratio,
  })
  return [
    cells(timings.median(fetch.run), 1),
    ...trials.map((one) =>
      cells(
        timings.median(one.run),
        faults.get(one.run)?.length ? 'WRONG' : atMost(timings.ratio(one.run, fetch.run), one.atMost),
      ),
    ),
  ]
}

/** Keeps the answers and checks them afterwards, so that checking is not timed. */
function trial(
  site: Site,
  viewer: Viewer,
  requests: readonly Asking[],
): { run: Work; faults: () => string[] } {
  const questions = requests.map((asking) => ({ ...asking(viewer.visible), bodies: [] as string[] }))
  return {
    async run() {
      for (const { path, bodies } of questions)
        bodies.push((await site.send({ path, headers: viewer.headers })).body)
    },
    faults: () =>
      questions.flatMap(({ path, bodies, check }) => {
        try {
          for (const body of new Set(bodies)) check(body)
          return []
        } catch (error) {
          return `${viewer.name}'s answer to ${path.slice(0, 200)}\n${String(error).slice(0, 500)}`
        }
      }),
  }
}
