import { availableParallelism, cpus, loadavg } from 'node:os'
import { writeFigures } from './harness/manual.ts'
import { type Benchmark, Report } from './harness/report.ts'
import { limitsBenchmark } from './limits/benchmark.ts'
import { memoryBenchmark } from './memory/benchmark.ts'
import { requestsBenchmark } from './requests/benchmark.ts'
import { costsBenchmark } from './requests/costs.ts'
import { mixBenchmark } from './requests/mix.ts'
import { profileBenchmark } from './requests/profile.ts'
import { searchBenchmark } from './search/benchmark.ts'
import { startBenchmark } from './start.ts'
import { transferBenchmark } from './transfer/benchmark.ts'

// Transfers go last, since the disk is still busy with them afterwards.
const BENCHMARKS = new Map<string, Benchmark>([
  ['requests', requestsBenchmark],
  ['profile', profileBenchmark],
  ['mix', mixBenchmark],
  ['costs', costsBenchmark],
  ['start', startBenchmark],
  ['limits', limitsBenchmark],
  ['memory', memoryBenchmark],
  ['search', searchBenchmark],
  ['transfer', transferBenchmark],
])

const writes = process.argv.includes('--write')
const asked = process.argv.slice(2).filter((word) => word !== '--write')
const unknown = asked.find((name) => !BENCHMARKS.has(name))
if (unknown !== undefined) {
  console.error(`There is no benchmark ${unknown}. Choose from: ${[...BENCHMARKS.keys()].join(', ')}.`)
  process.exit(2)
}

const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`
const load = loadavg()[0]?.toFixed(1)

let missed = 0
for (const [name, benchmark] of BENCHMARKS) {
  if (asked.length > 0 && !asked.includes(name)) continue
  const report = new Report()
  report.say(`From \`npm run bench ${name}\`, on ${machine}, with a load of ${load} before the run.`)
  await benchmark(report)
  if (writes) writeFigures(name, report.markdown)
  missed += report.missed
}
console.log(`Targets missed: ${missed}`)
process.exitCode = missed > 0 ? 1 : 0
