// Measures the size of the deploy bundle, and the CPU time that the Worker takes to start.

import { randomUUID } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import { temporaryFolder } from '../cli/serve/project.ts'
import { type Build, startRuntime } from '../cli/serve/runtime.ts'
import { Client } from './harness/client.ts'
import { median } from './harness/measure.ts'
import type { Benchmark } from './harness/report.ts'
import { deployBuild } from './harness/site.ts'
import { Workerd } from './harness/workerd.ts'

const ROUNDS = 7
const EMPTY_WORKER = 'export default { fetch: () => new Response() }'

export const startBenchmark: Benchmark = async (report) => {
  const bundle = await deployBuild()
  const empty: Build = {
    ...bundle,
    modules: [{ type: 'ESModule', path: 'index.js', contents: EMPTY_WORKER }],
  }
  const extraMs = []
  for (let round = 0; round < ROUNDS; round++) extraMs.push((await startMs(bundle)) - (await startMs(empty)))

  const bytes = Buffer.concat(bundle.modules.map(({ contents }) => Buffer.from(contents)))
  report.table('The size of the bundle, and its start-up time', [
    {
      kB: bytes.length / 1000,
      'Gzipped, kB': { figure: gzipSync(bytes).length / 1000, target: { atMost: 1500 } },
      // Cloudflare refuses a Worker that takes longer to start.
      'Start-up, ms': { figure: median(extraMs), target: { atMost: 1000 } },
    },
  ])
  report.explain('Start-up is the CPU time until the first answer, minus that of an empty Worker.')
}

async function startMs(bundle: Build): Promise<number> {
  await using started = new AsyncDisposableStack()
  const storage = started.use(await temporaryFolder())
  const runtime = await startRuntime(bundle, { MATISSE_SECRET: randomUUID() }, storage.path, () => undefined)
  started.defer(() => runtime.miniflare.dispose())
  await started.use(new Client(runtime.socket)).send({ path: '/' })
  return Workerd.newest().cpuMs()
}
