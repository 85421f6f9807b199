// Measures what an item costs in D1 and in its shard: bytes, written rows, time and memory.

import { SHARD_ITEMS } from '../../src/db/schema/search.ts'
import { atMost, type Benchmark, type Cell, type Report } from '../harness/report.ts'
import { isWanted } from '../harness/settings.ts'
import { type Kind, SCATTERED, USUAL, WIDE } from './kinds.ts'
import { peaksOf } from './peaks.ts'
import { type Costs, costsOf } from './uploads.ts'

const MAX_D1_KB = 1.5
const MAX_USUAL_KB = 2.5
const MAX_ROWS = 40
// Half of what a Durable Object holds.
const MAX_SHARD_GB = 5

interface Outcome extends Costs {
  readonly name: string
  readonly kind: Kind
}

export const storageBenchmark: Benchmark = async (report) => {
  const outcomes: Outcome[] = []
  for (const kind of [USUAL, WIDE, SCATTERED]) {
    for (const isSearched of [false, true]) {
      const name = `${kind.name}, by ${isSearched ? 'search' : 'alarm'}`
      if (isWanted(name)) outcomes.push({ name, kind, ...(await costsOf(kind, isSearched)) })
    }
  }
  if (outcomes.length > 0) reportCosts(report, outcomes)

  const peaks = []
  for (const kind of [WIDE, SCATTERED]) if (isWanted(`${kind.name}, memory`)) peaks.push(await peaksOf(kind))
  if (peaks.length === 0) return
  report.table('The most MB that the isolate holds, with one shard in it', peaks)
  report.explain(
    "The peak is measured as in `npm run bench memory`, and also at each statement of the shard's SQL.",
    "'Fed' is during the uploads, 'Built' is from nothing, and 'Packed' is as when a newer shard exists.",
    "'Searched' is a total with a sorted page, and 'No match' asks for a key that no item has.",
  )
}

function reportCosts(report: Report, outcomes: readonly Outcome[]): void {
  const table = (title: string, cellsOf: (outcome: Outcome) => Record<string, Cell>): void =>
    report.table(
      title,
      outcomes.map((outcome) => ({ Item: outcome.name, ...cellsOf(outcome) })),
    )
  table('The room that an item takes', ({ kind, d1Bytes, shardBytes }) => ({
    Uploads: kind.uploads,
    'D1, kB': atMost(d1Bytes / 1000, MAX_D1_KB),
    'Shard, kB': shardBytes / 1000,
    'Together, kB': atMost((d1Bytes + shardBytes) / 1000, kind === USUAL ? MAX_USUAL_KB : undefined),
    'A full shard, GB': atMost((shardBytes * SHARD_ITEMS) / 1e9, MAX_SHARD_GB),
  }))
  report.explain(
    "Uploads follow one another. The shard catches up 'by alarm', or at worst 'by search' after each of them.",
    "D1's bytes leave out the commit markers, which the sweep removes within hours, and the pages that this frees.",
    `A full shard has ${SHARD_ITEMS.toLocaleString('en')} items, and its size is calculated from that of one.`,
  )
  table('The rows written for an upload', ({ d1Rows, sweptRows, shardRows, reportedRows, alarms }) => ({
    D1: d1Rows,
    Sweep: sweptRows,
    Shard: reportedRows,
    Alarms: alarms,
    Together: atMost(d1Rows + sweptRows + reportedRows + alarms, MAX_ROWS),
    'Inside the full-text index': shardRows - reportedRows,
  }))
  report.explain(
    "'Sweep' is the later removal of the commit markers, and 'Alarms' is how often one is set.",
    "'Shard' is the sum of `rowsWritten`, which Cloudflare says that it bills.",
    'The last column has the rows that the full-text index writes to its own tables, which `rowsWritten` leaves out.',
    "An upload that comes alone costs as much as one 'by search', and a whole alarm.",
  )
  table('The time to index an item', ({ catchUpMs, buildMs, buildCpuMs }) => ({
    'Alone, ms': catchUpMs ?? '',
    'In a build, ms': buildMs,
    'In a build, CPU ms': buildCpuMs,
    'Items built a second': 1000 / buildMs,
    'A full shard, minutes': (buildMs * SHARD_ITEMS) / 60_000,
  }))
  report.explain(
    "'Alone' is how much longer a search takes if the shard must first index one upload.",
    'A build starts from an empty shard. Its times include the local D1 and R2, from which it reads the items.',
  )
}
