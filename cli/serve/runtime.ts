// Runs the built Worker in Miniflare.

import { SourceMap, type SourceMapPayload } from 'node:module'
import { convertV4MiniflareOptions, type Json, Miniflare } from 'miniflare'
import type { SourcelessWorkerOptions } from 'wrangler'
import type { Migration } from './migrate.ts'

export interface Module {
  type: 'ESModule' | 'CompiledWasm' | 'Data' | 'Text'
  path: string
  contents: string | Uint8Array<ArrayBuffer>
}

export type Vars = Record<string, Json>

/** Everything needed to run the Worker, as plain data. */
export interface Build {
  /** Bindings, flags and triggers from wrangler.toml. */
  options: Omit<SourcelessWorkerOptions, 'modulesRules'>
  vars: Vars
  crons: string[]
  /** The first is the entry. */
  modules: Module[]
  sourceMap: SourceMapPayload
  migrations: Migration[]
}

export type Log = (line: string, stream: 'stdout' | 'stderr') => void

export interface Runtime {
  miniflare: Miniflare
  /** The Worker's own loopback socket, which takes absolute URLs as a proxy does. */
  socket: URL
  /** Runs the scheduled handler to its end. */
  sweep(): Promise<void>
}

export async function startRuntime(build: Build, vars: Vars, storage: string, log: Log): Promise<Runtime> {
  const mapStack = stackMapper(build.sourceMap)
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      ...build.options,
      modules: build.modules,
      bindings: vars,
      resourcePersistencePath: storage,
      host: '127.0.0.1',
      port: 0,
      cf: false,
      unsafeDirectSockets: [{ host: '127.0.0.1', port: 0, proxy: true }],
      unsafeTriggerHandlers: true,
      // Miniflare starts workerd again after a crash, perhaps on other ports.
      unsafeHandleRuntimeRestart: async () => {
        runtime.socket = await miniflare.unsafeGetDirectURL()
      },
      handleStructuredLogs: ({ level, message }) =>
        level === 'error' || level === 'warn' ? log(mapStack(message), 'stderr') : log(message, 'stdout'),
    }),
  )
  const socket = await miniflare.unsafeGetDirectURL().catch(async (error: unknown) => {
    await miniflare.dispose()
    throw error
  })
  const runtime: Runtime = {
    miniflare,
    socket,
    sweep: () => sweep(miniflare, build.crons[0]),
  }
  return runtime
}

async function sweep(miniflare: Miniflare, cron = ''): Promise<void> {
  const query = new URLSearchParams({ cron })
  const response = await miniflare.dispatchFetch(`http://localhost/cdn-cgi/local/scheduled?${query}`)
  const outcome = await response.text()
  if (!response.ok) throw new Error(`The scheduled handler failed: ${outcome}`)
}

/** Turns positions in the minified bundle into positions in the source. */
function stackMapper(payload: SourceMapPayload): (line: string) => string {
  let map: SourceMap | undefined
  return (line) =>
    line.replace(
      /(?:file:\/\/[^\s()]*\/)?\bindex\.js:(\d+):(\d+)/g,
      (position, row: string, column: string) => {
        map ??= new SourceMap(payload)
        const origin = map.findOrigin(Number(row), Number(column))
        return 'fileName' in origin
          ? `${origin.fileName}:${origin.lineNumber}:${origin.columnNumber}`
          : position
      },
    )
}
