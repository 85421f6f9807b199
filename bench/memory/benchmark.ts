import type { Call } from '../harness/client.ts'
import type { Benchmark, Cell } from '../harness/report.ts'
import { isWanted } from '../harness/settings.ts'
import { reindex } from '../harness/shards.ts'
import { LOADS } from './loads.ts'
import { MOST_HELD_MB, peakOf, weighedSite } from './scales.ts'

const AT_ONCE = 16

/**
 * Measures the memory that the Worker holds while large requests arrive together. The local runtime does not
 * enforce Cloudflare's limit, so the benchmark checks the peak against a target instead.
 */
export const memoryBenchmark: Benchmark = async (report) => {
  await using site = await weighedSite()

  let turnedAway = 0
  async function send(call: Call): Promise<void> {
    const { body } = await site.send(call).catch((error: Error) => {
      if (!error.message.includes('"busy"')) throw error
      return { body: undefined }
    })
    // A console page that gets no memory for its plot is shown without the plot. That counts as turned away too.
    if (body === undefined || body.includes('so there is no preview')) turnedAway++
  }

  async function peakDuring(calls: readonly Call[]): Promise<number> {
    await reindex(site)
    await peakOf(site)
    await Promise.all(calls.map(send))
    await reindex(site)
    return peakOf(site)
  }

  const idle = await peakDuring([])
  const rows: Record<string, Cell>[] = []
  const mixed: Call[] = []
  async function addRow(name: string, calls: readonly Call[], alone: Cell): Promise<void> {
    turnedAway = 0
    const together = { figure: await peakDuring(calls), target: { atMost: MOST_HELD_MB } }
    rows.push({
      Request: name,
      'One, MB': alone,
      'At once': calls.length,
      'All, MB': together,
      'Turned away': turnedAway,
    })
  }
  for (const [name, load] of Object.entries(LOADS).filter(([name]) => isWanted(name))) {
    const next = await load(site)
    const some = (length: number): Promise<Call[]> => Array.fromAsync({ length }, next)
    await addRow(name, await some(AT_ONCE), await peakDuring(await some(1)))
    mixed.push(...(await some(3)))
  }
  await addRow('three of each', mixed, '')
  report.table(
    `The most that the isolate holds, of which ${idle.toFixed(0)} MB are there when it is idle`,
    rows,
  )
  report.explain(
    "'One' is the peak for a single request, and 'All' is the peak when they arrive at once.",
    "The peak is V8's heap and buffers, measured after garbage collection around each call to storage.",
    'It includes the shard, which shares the isolate here and may on Cloudflare, until that has caught up.',
    "That misses memory outside V8, and what a request needs between two calls, such as a parser's tree.",
    "The target leaves the rest of the isolate's 128 MB for those.",
    "'Turned away' counts the requests that got 503 busy, or a page without its preview.",
  )
}
