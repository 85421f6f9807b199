// Saturates the server with a mix of requests, to see how long each kind waits and whether searches delay the rest.

import { temporaryFolder } from '../../cli/serve/project.ts'
import type { Benchmark } from '../harness/report.ts'
import { TIME_FACTOR } from '../harness/settings.ts'
import { deployBuild, type Site } from '../harness/site.ts'
import { seededSite } from '../search/seed/catalogue.ts'
import { type Errand, errands, type Step, searches } from './errands.ts'
import { perform } from './operation.ts'
import { setScene } from './scene.ts'

const CONNECTIONS = 64
const SECONDS = 60 * TIME_FACTOR
const WARM_UP_SECONDS = 3
const SHOWN = ['introspection', 'ticket', 'download', 'one-step upload', 'search page']

interface Outcome {
  /** The time of each request in ms, grouped by the name of its step. */
  readonly times: ReadonlyMap<string, number[]>
  readonly errors: number
}

export const mixBenchmark: Benchmark = async (report) => {
  await using state = await temporaryFolder()
  await using site = await seededSite(await deployBuild(), state.path, 10_000)
  const others = errands(await setScene(site))
  const all = [...others, ...searches()]
  const warmUp = await mix(site, all, WARM_UP_SECONDS)
  // The mix without searches runs both before and after the full mix, so that a drift in the machine's load does
  // not favour either of them.
  const before = await mix(site, others, SECONDS / 4)
  const { times, errors } = await mix(site, all, SECONDS)
  const after = await mix(site, others, SECONDS / 4)

  const row = (name: string, ms: number[]) => ({
    Requests: name,
    Count: ms.length,
    'p50, ms': percentile(ms, 50),
    'p99, ms': percentile(ms, 99),
  })
  const everything = [...times.values()].flat()
  const undisturbed = [before, after].flatMap((run) => run.times.get('introspection') ?? [])
  report.table(`A mix of routes on ${CONNECTIONS} connections for ${SECONDS} seconds`, [
    row('all', everything),
    ...SHOWN.map((name) => row(name, times.get(name) ?? [])),
    row('introspection, in a mix without searches', undisturbed),
  ])
  report.table('The mix as a whole', [
    {
      'Requests a second': everything.length / SECONDS,
      Errors: { figure: warmUp.errors + before.errors + errors + after.errors, target: { atMost: 0 } },
      "Introspection's p99, ÷ without searches":
        percentile(times.get('introspection') ?? [], 99) / percentile(undisturbed, 99),
    },
  ])
  report.explain(
    'The mix runs on 10,000 items. Ticket checks (introspection) are its commonest request.',
    'About one request in ten is a search. Backup, restore and institutional sign-in are left out.',
    "Each connection sends its next request at once, so the times are mostly spent in the runtime's queue.",
    'Half of the requests are answered within p50, and 99% within p99.',
    'The last column is above 1 if searches slow ticket checks down.',
  )
}

/** Each connection starts its next request as soon as it has an answer. */
async function mix(site: Site, choices: readonly Errand[], seconds: number): Promise<Outcome> {
  const times = new Map<string, number[]>()
  let errors = 0
  const step: Step = async (name, operation) => {
    const start = performance.now()
    const answer = await perform(site, operation)
    if (!times.has(name)) times.set(name, [])
    times.get(name)?.push(performance.now() - start)
    return answer
  }
  const end = performance.now() + seconds * 1000
  async function connection(): Promise<void> {
    while (performance.now() < end) {
      try {
        await draw(choices).run(step)
      } catch (error) {
        errors++
        console.error(String(error))
      }
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, connection))
  return { times, errors }
}

/**
 * Picks a random errand, with a chance in proportion to its weight. Each errand draws an exponentially distributed
 * time at that rate, and the earliest wins.
 */
const draw = (choices: readonly Errand[]): Errand =>
  choices
    .map((errand) => ({ errand, at: -Math.log(Math.random()) / errand.weight }))
    .reduce((first, other) => (other.at < first.at ? other : first)).errand

const percentile = (values: readonly number[], percent: number): number =>
  values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1] ?? Number.NaN
