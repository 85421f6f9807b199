// Compares the rate of Matisse's main requests with that of its peers: bare Workers, and better-auth.
//
// A ratio moves by about a tenth between runs. A faster machine helps the bare peers more than it helps Matisse,
// and takes about 0.1 off the ratio of `GET /`.

import { interleave, Timings, type Work } from '../harness/measure.ts'
import { atLeast, type Benchmark, type Cell } from '../harness/report.ts'
import { isWanted } from '../harness/settings.ts'
import { deployBuild, Site } from '../harness/site.ts'
import { Workerd } from '../harness/workerd.ts'
import { newUpload } from './errands.ts'
import { type Operation, perform, type Sender } from './operation.ts'
import { type Least, type Peer, startPeers } from './peers/peers.ts'
import { mainOperations, setScene } from './scene.ts'

// This many connections keep the runtime's one thread busy.
const CONNECTIONS = 16
const BOUNDS = { seconds: 20, maxRounds: 100 }

type Ours = keyof ReturnType<typeof mainOperations>

const PEERS: Record<Peer, string> = {
  route: 'a bare Hono route',
  query: 'one D1 query',
  upload: 'one R2 put, one D1 batch',
  session: 'better-auth `get-session`',
  token: 'better-auth `token`',
}

interface Contest {
  readonly ours: readonly Ours[]
  /** For each peer, the lowest acceptable ratio of Matisse's rate to that peer's rate. */
  readonly targets: readonly (readonly [Peer, number])[]
  /**
   * The route in peers/least.js that does only the unavoidable work. No tuning can make Matisse faster than that.
   */
  readonly least: Least
  /** How many requests make a round. Most rounds take a tenth of a second, and one of uploads fills a slice. */
  readonly burst: number
}

const CONTESTS: readonly Contest[] = [
  { ours: ['GET /'], targets: [['route', 0.7]], least: 'leastRoute', burst: 960 },
  {
    ours: ['introspection', 'access check', 'preference read'],
    targets: [
      // These reads must not get slower. This is the lowest ratio that release 0.1.0 had.
      ['query', 0.57],
      ['session', 3],
    ],
    least: 'leastRead',
    burst: 160,
  },
  // This target is close to its ceiling. Matisse records each ticket, which takes a second trip to D1 and a write
  // to disk. better-auth needs neither.
  { ours: ['ticket'], targets: [['token', 1.5]], least: 'leastTicket', burst: 96 },
  // Unlike the peer, Matisse stores the document in R2 too, and its shard reads it from there and indexes it.
  { ours: ['one-step upload'], targets: [['upload', 0.4]], least: 'leastUpload', burst: 192 },
]

/** A burst of one operation, and the CPU time that its runtime has spent on each burst so far. */
interface Entrant {
  readonly run: Work
  readonly cpuMs: number[]
}

function entrant(workerd: Workerd, burst: Work): Entrant {
  const cpuMs: number[] = []
  async function run(): Promise<void> {
    const before = workerd.cpuMs()
    await burst()
    cpuMs.push(workerd.cpuMs() - before)
  }
  return { run, cpuMs }
}

export async function repeat(sender: Sender, next: () => Operation, times: number): Promise<void> {
  let left = times
  async function connection(): Promise<void> {
    while (left-- > 0) await perform(sender, next())
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, connection))
}

export const requestsBenchmark: Benchmark = async (report) => {
  await using peers = await startPeers()
  await using site = await Site.start(await deployBuild())
  const workerd = Workerd.newest()
  const scene = await setScene(site)
  const operations = mainOperations(scene)
  using client = site.anonymous()

  async function send(name: Ours, times: number): Promise<void> {
    if (name !== 'one-step upload') return repeat(client, () => operations[name], times)
    await repeat(client, () => newUpload(scene), times)
    // A search waits until the shard has indexed all of them.
    await site.send({ path: '/data?limit=1' })
  }

  const rows: Record<string, Cell>[] = []
  for (const { ours, targets, least, burst } of CONTESTS) {
    if (!ours.some(isWanted)) continue
    const mine = ours.map((name) => ({ name, ...entrant(workerd, () => send(name, burst)) }))
    const enter = (name: Peer | Least): Entrant =>
      entrant(peers.workerd, () => repeat(peers.client, () => peers.operations[name], burst))
    const theirs = targets.map(([name, target]) => ({ name: PEERS[name], target, ...enter(name) }))
    const ceiling = enter(least)
    const all = [...mine, ...theirs, ceiling]
    const clock = await interleave(
      all.map(({ run }) => run),
      { ...BOUNDS, seconds: BOUNDS.seconds * ours.length },
    )
    const cpu = new Timings(new Map(all.map(({ run, cpuMs }) => [run, cpuMs.slice(-clock.rounds)])))
    const rate = ({ run }: Entrant): number => (burst / clock.median(run)) * 1000
    const micros = ({ run }: Entrant): number => Math.round((cpu.median(run) / burst) * 1000)
    for (const peer of theirs) {
      rows.push(
        ...mine.map((one) => ({
          Request: one.name,
          'A second': rate(one),
          Beside: peer.name,
          'Its rate': rate(peer),
          Ratio: atLeast(clock.ratio(peer.run, one.run), peer.target),
          Ceiling: clock.ratio(peer.run, ceiling.run),
          'CPU, µs': `${micros(one)} and ${micros(peer)}`,
          'By CPU': cpu.ratio(peer.run, one.run),
        })),
      )
    }
  }
  report.table(`Requests on ${CONNECTIONS} connections, beside their peers`, rows)
  report.explain(
    'Introspection is a ticket check. The upload is a form with 10 kB and a document of 30 fields.',
    'Each upload has another document, and its time includes that of indexing it in its shard.',
    "'Beside' names the peer, which is built and run as Matisse is. 'Ratio' is Matisse's rate ÷ the peer's.",
    'better-auth runs on D1 with its defaults, but without its rate limit.',
    "'Ceiling' is the ratio of a Worker that does only what Matisse cannot leave out, and checks nothing.",
    "'CPU' is the time that the whole runtime spends on one request, for Matisse and then for the peer.",
    "'By CPU' is the ratio by CPU time. On a busy machine it is more reliable than the ratio by the clock.",
  )
}
