import { availableParallelism, cpus, loadavg } from 'node:os'
import { type Benchmark, Report } from './harness/report.ts'
import { limitsBenchmark } from './limits/benchmark.ts'
import { requestsBenchmark } from './requests/benchmark.ts'
import { costsBenchmark } from './requests/costs.ts'
import { mixBenchmark } from './requests/mix.ts'
import { profileBenchmark } from './requests/profile.ts'
import { searchBenchmark } from './search/benchmark.ts'
import { startBenchmark } from './start.ts'
import { transferBenchmark } from './transfer/benchmark.ts'

const BENCHMARKS = new Map<string, Benchmark>([
  ['limits', limitsBenchmark],
  ['requests', requestsBenchmark],
  ['profile', profileBenchmark],
  ['mix', mixBenchmark],
  ['costs', costsBenchmark],
  ['start', startBenchmark],
  ['search', searchBenchmark],
  ['transfer', transferBenchmark],
])

const asked = process.argv.slice(2)
const unknown = asked.find((name) => !BENCHMARKS.has(name))
if (unknown !== undefined) {
  console.error(`There is no benchmark ${unknown}. Choose from: ${[...BENCHMARKS.keys()].join(', ')}.`)
  process.exit(2)
}

const load = loadavg()[0]?.toFixed(1)
console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, load ${load}, Node ${process.version}`)

const report = new Report()
for (const [name, benchmark] of BENCHMARKS) {
  if (asked.length === 0 || asked.includes(name)) await benchmark(report)
}
console.log(`\nTargets missed: ${report.missed}`)
process.exitCode = report.missed > 0 ? 1 : 0
