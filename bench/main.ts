// Runs the benchmarks that are named on the command line, or all of them, and exits with 1 if a target is missed.
//
// These environment variables help while tuning:
//
//   BENCH_ITEMS=10000,100000  the sizes at which `search` runs, in place of 100,000 and 1,000,000
//   BENCH_STATE=folder        keeps the seeded facilities of `search` for the next run. A shard is seeded again if
//                             its layout or the readers have a new version, or if you delete SIZE/v3/do there.
//   BENCH_UPLOADS=200         how many items `storage` uploads, in place of 1,000. Of wide items it uploads 40%.
//   BENCH_ONLY=regex          runs only the cases of `search`, `storage`, `memory`, `files` and `requests` that match
//   BENCH_FILES=folder        has `files` also measure the instrument files in that folder
//   BENCH_TIME=0.2            multiplies the time for which cases are repeated
//
// To add a benchmark, write a `Benchmark` with the parts in bench/harness and name it in `BENCHMARKS`. Explain its
// tables with `report.explain`, and copy only the figures that a user cares about to docs/internals/performance.md.

import { availableParallelism, cpus, loadavg } from 'node:os'
import { filesBenchmark } from './files/benchmark.ts'
import { type Benchmark, Report } from './harness/report.ts'
import { limitsBenchmark } from './limits/benchmark.ts'
import { memoryBenchmark } from './memory/benchmark.ts'
import { requestsBenchmark } from './requests/benchmark.ts'
import { costsBenchmark } from './requests/costs.ts'
import { mixBenchmark } from './requests/mix.ts'
import { profileBenchmark } from './requests/profile.ts'
import { searchBenchmark } from './search/benchmark.ts'
import { startBenchmark } from './start.ts'
import { storageBenchmark } from './storage/benchmark.ts'
import { transferBenchmark } from './transfer/benchmark.ts'

// The transfer benchmark goes last, because the disk stays busy with its files after it has ended.
const BENCHMARKS = new Map<string, Benchmark>([
  ['requests', requestsBenchmark],
  ['profile', profileBenchmark],
  ['mix', mixBenchmark],
  ['costs', costsBenchmark],
  ['start', startBenchmark],
  ['limits', limitsBenchmark],
  ['memory', memoryBenchmark],
  ['storage', storageBenchmark],
  ['search', searchBenchmark],
  ['files', filesBenchmark],
  ['transfer', transferBenchmark],
])

const asked = process.argv.slice(2)
const unknown = asked.find((name) => !BENCHMARKS.has(name))
if (unknown !== undefined) {
  console.error(`There is no benchmark ${unknown}. Choose from: ${[...BENCHMARKS.keys()].join(', ')}.`)
  process.exit(2)
}

const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`
const load = loadavg()[0]?.toFixed(1)

console.log('A target follows its figure in brackets, with the word MISSES if the figure does not meet it.\n')

let missed = 0
for (const [name, benchmark] of BENCHMARKS) {
  if (asked.length > 0 && !asked.includes(name)) continue
  const report = new Report()
  report.say(`From \`npm run bench ${name}\`, on ${machine}, with a load of ${load} before the run.`)
  await benchmark(report)
  missed += report.missed
}
console.log(`Targets missed: ${missed}`)
process.exitCode = missed > 0 ? 1 : 0
