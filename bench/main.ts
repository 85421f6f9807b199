import { availableParallelism, cpus, loadavg } from 'node:os'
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
