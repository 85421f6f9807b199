import { once } from 'node:events'
import type { Profiler } from 'node:inspector'
import { SourceMap, type SourceMapping } from 'node:module'
import type { Benchmark } from '../harness/report.ts'
import { deployBuild, Site } from '../harness/site.ts'
import { repeat } from './benchmark.ts'
import { newUpload } from './errands.ts'
import { mainOperations, setScene } from './scene.ts'

const WARM_UP_MS = 1500
const PROFILE_MS = 2500
const PLACES = 6

/**
 * Shows where the Worker spends its CPU time. The local D1 and R2 run in other isolates, and are not included. `GET
 * /` and the reads have no hot spot: the largest shares are the log, D1's client and the runtime.
 */
export const profileBenchmark: Benchmark = async (report) => {
  const bundle = await deployBuild()
  const options = { ...bundle.options, inspectorPort: 0 }
  await using site = await Site.start({ ...bundle, options })
  const scene = await setScene(site)
  using client = site.anonymous()
  using inspector = await inspect(await site.facility.server.runtime.miniflare.getInspectorURL())
  await inspector.ask('Profiler.enable')
  await inspector.ask('Profiler.setSamplingInterval', { interval: 200 })
  const map = new SourceMap(bundle.sourceMap)

  const rows = []
  for (const [name, operation] of Object.entries(mainOperations(scene))) {
    const next = () => (name === 'one-step upload' ? newUpload(scene) : operation)
    async function load(ms: number): Promise<void> {
      for (const end = performance.now() + ms; performance.now() < end; ) await repeat(client, next, 64)
    }
    await load(WARM_UP_MS)
    await inspector.ask('Profiler.start')
    await load(PROFILE_MS)
    const { profile } = await inspector.ask<Profiler.StopReturnType>('Profiler.stop')
    rows.push({ Request: name, 'Largest shares of the samples': largestShares(profile, map) })
  }
  report.table(
    "The Worker's CPU profile, by file or package, with the calls into the runtime that each makes",
    rows,
  )
  report.explain(
    'Files are named by their path in src/.',
    "The profile covers the Worker's isolate, and not the local D1 and R2.",
    "The profiler itself makes logging slower, so the log's share is overstated.",
  )
}

async function inspect(address: URL) {
  const socket = new WebSocket(new URL('/core:user:', address).href)
  await once(socket, 'open')
  let asked = 0
  async function ask<Result>(method: string, params = {}): Promise<Result> {
    const id = ++asked
    const { promise, resolve } = Promise.withResolvers<Result>()
    socket.onmessage = ({ data }) => {
      const message = JSON.parse(data)
      if (message.id === id) resolve(message.result)
    }
    socket.send(JSON.stringify({ id, method, params }))
    return promise
  }
  return { ask, [Symbol.dispose]: () => socket.close() }
}

function placeOf({ callFrame }: Profiler.ProfileNode, map: SourceMap): string | undefined {
  const { url, lineNumber, columnNumber, functionName } = callFrame
  if (url.includes('d1-api')) return "D1's client"
  if (functionName === '(garbage collector)') return 'garbage collection'
  const entry: Partial<SourceMapping> = url.endsWith('index.js')
    ? map.findEntry(lineNumber, columnNumber)
    : {}
  if (!entry.originalSource) return undefined
  // Drizzle's own source map names no package.
  const file = entry.originalSource.replace('node_modules/src/', 'node_modules/drizzle-orm/')
  return /node_modules\/([^/]+)/.exec(file)?.[1] ?? file.replace('src/', '')
}

function largestShares({ nodes, samples = [] }: Profiler.Profile, map: SourceMap): string {
  const places = new Map<number, string>()
  // Time in a built-in function counts for its caller. The profile lists a node before its children, so each child
  // first inherits its parent's place, and keeps it unless `placeOf` finds the child a place of its own.
  for (const node of nodes) {
    const place = placeOf(node, map) ?? places.get(node.id) ?? 'the runtime'
    for (const id of [node.id, ...(node.children ?? [])]) places.set(id, place)
  }
  const idle = nodes.find(({ callFrame }) => callFrame.functionName === '(idle)')?.id
  const busy = samples.filter((id) => id !== idle)
  return [...Map.groupBy(busy, (id) => places.get(id))]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, PLACES)
    .map(([place, { length }]) => `${place} ${Math.round((100 * length) / busy.length)}%`)
    .join(', ')
}
