import { cpSync, mkdtempSync, readFileSync } from 'node:fs'
import { Agent } from 'node:http'
import { join } from 'node:path'
import { deserialize } from 'node:v8'
import type { CoverageMapData } from '@vitest/istanbul-lib-coverage'
import { inject } from 'vitest'
import type { Migration } from '../../cli/serve/migrate.ts'
import type { Build } from '../../cli/serve/runtime.ts'
import { type Server, startServer } from '../../cli/serve/server.ts'
import { storagePath } from '../../cli/serve/state.ts'
import { VARIABLE_NAMES } from '../../src/shared/variables.ts'
import { probeModules } from './probe-modules.ts'
import { recordCoverage } from './setup/coverage.ts'
import { ADMIN_PASSWORD } from './setup/first-start.ts'

export interface Options {
  vars?: Record<string, string>
  trustProxy?: boolean
  /** Changes what the first start applies. */
  migrations?: (all: Migration[]) => Migration[]
  /** Changes the Worker before it starts, to show that a test notices. */
  alter?: (build: Build) => Build
}

export interface Fault {
  /** Whose calls count: the Worker's to storage, which is the default, the shards' to storage, or the Worker's to shards. */
  of?: 'worker' | 'shards' | 'calls to shards'
  /** Which call fails, counted from 0. Without it, calls are only listed. */
  at?: number
  /** How many calls fail from there on. Only the first can take effect. */
  times?: number
  /** Whether the call takes effect all the same: at once, or when its invocation has ended. */
  effect?: 'none' | 'made' | 'late'
  /** Whether the invocation ends there, instead of getting an error. A shard is reset. */
  fatal?: boolean
  /** Whether the calls wait until the plan ends, instead of failing. */
  hangs?: boolean
  /** By default, that of an error which passes. */
  message?: string
}

export interface StorageCall {
  store: 'D1' | 'KV' | 'R2' | 'shard'
  method: string
}

/** Below the ports that the system gives to outgoing connections, so that none takes it during a restart. */
const onFreePort = (start: (port: number) => Promise<Server>): Promise<Server> =>
  start(20_000 + Math.floor(Math.random() * 12_000)).catch((error: Error) => {
    if (!error.message.includes('is in use')) throw error
    return onFreePort(start)
  })

/** A new folder that lasts until the end of the run. */
export function scratchFolder(): string {
  return mkdtempSync(join(inject('scratch'), 'state-'))
}

/** The deploy bundle inside the probe, served as `npm start` serves it, and the ways to look behind it. */
export class Deployment {
  url = ''
  readonly agent = new Agent({ keepAlive: true })
  /** What the Worker has printed. A line may arrive after its response, so use `expect.poll`. */
  readonly logs: string[] = []
  protected vars: Record<string, string>
  readonly #state = scratchFolder()
  readonly #settings = { clockOffset: 0, kv: 'working', fullAt: null as number | null, alarms: true }
  readonly #migrations: NonNullable<Options['migrations']>
  readonly #alter: NonNullable<Options['alter']>
  readonly #trustProxy: boolean
  #server: Server | undefined

  constructor({
    vars,
    trustProxy = false,
    migrations = (all) => all,
    alter = (build) => build,
  }: Options = {}) {
    this.#alter = alter
    this.#trustProxy = trustProxy
    this.#migrations = migrations
    this.vars = { MATISSE_ADMIN_PASSWORD: ADMIN_PASSWORD, ...vars }
    if (this.vars.MATISSE_ADMIN_PASSWORD === ADMIN_PASSWORD) {
      cpSync(storagePath(join(inject('scratch'), 'started')), storagePath(this.#state), { recursive: true })
    }
  }

  async boot(): Promise<void> {
    const build = probed(this.#alter(readBuild()))
    // The server would ignore a misspelt name, and the test would run on the default.
    const unknown = Object.keys(this.vars).find((name) => !VARIABLE_NAMES.includes(name))
    if (unknown) throw new Error(`${unknown} is not in src/shared/variables.ts.`)

    const start = (port: number) =>
      startServer({
        build: { ...build, migrations: this.#migrations(build.migrations) },
        env: this.vars,
        state: this.#state,
        host: '127.0.0.1',
        port,
        trustProxy: this.#trustProxy,
        log: (line) => this.logs.push(line),
      })
    this.#server = await (this.url ? start(Number(new URL(this.url).port)) : onFreePort(start))
    this.url = this.#server.url
    await this.#probe(this.#settings)
  }

  async stop(): Promise<void> {
    if (!this.#server) return
    this.agent.destroy()
    try {
      const { coverage, violations } = await this.#probe({ report: true })
      recordCoverage(coverage as CoverageMapData)
      if (violations.length > 0) throw new Error(`Cloudflare would refuse this:\n${violations.join('\n')}`)
    } finally {
      await this.#server.stop()
      this.#server = undefined
    }
  }

  /** Keeps the state, the port, the clock and the variables that `vars` does not name. */
  async restart({ vars }: Options = {}): Promise<void> {
    await this.stop()
    this.vars = { ...this.vars, ...vars }
    await this.boot()
  }

  async sql(text: string, ...params: unknown[]) {
    const { rows, error } = await this.#probe({ query: { text, params } })
    if (error) throw new Error(error)
    return rows
  }

  /** The folder in which the runtime keeps all the stores. */
  get storage(): string {
    return storagePath(this.#state)
  }

  database() {
    return this.#runtime.miniflare.getD1Database('DB')
  }

  bucket() {
    return this.#runtime.miniflare.getR2Bucket('BUCKET')
  }

  kv() {
    return this.#runtime.miniflare.getKVNamespace('EDGE')
  }

  /** Every key in R2. */
  objects(): Promise<string[]> {
    return this.#probe({ objects: true })
  }

  sweep(): Promise<void> {
    return this.#runtime.sweep()
  }

  /** Shifts the Worker's `Date.now()`. SQLite's clock and KV's expiry do not move. */
  async advanceClock(ms: number): Promise<void> {
    this.#settings.clockOffset += ms
    await this.#probe(this.#settings)
  }

  /** Failing, every call throws. Stale, a read keeps returning the first value that it saw. */
  async setKv(mode: 'working' | 'failing' | 'stale'): Promise<void> {
    this.#settings.kv = mode
    await this.#probe(this.#settings)
  }

  /** D1 refuses inserts while it holds this many bytes. Null lifts that. */
  async setDatabaseLimit(bytes: number | null): Promise<void> {
    this.#settings.fullAt = bytes
    await this.#probe(this.#settings)
  }

  /** Waits for work that has outlasted its response, ends a planned fault, and lists the calls since the plan. */
  settle(): Promise<StorageCall[]> {
    return this.#probe({ fault: null })
  }

  async planFault(fault: Fault): Promise<void> {
    await this.#probe({ fault })
  }

  /** The calls since the plan, which goes on. */
  callsSoFar(): Promise<StorageCall[]> {
    return this.#probe({ calls: true })
  }

  /** Runs SQL in a shard's own database. Select a blob as `hex(…)`. */
  async shardSql(shard: number, text: string, ...params: unknown[]) {
    return (await this.#askShard(shard, { query: { text, params } })).rows
  }

  /** Leaves the shard as if it had never been used. */
  async wipeShard(shard: number): Promise<void> {
    await this.#askShard(shard, { wipe: true })
  }

  /** Ends the shard's work and empties its memory, as the platform may at any time. Its storage stays. */
  async resetShard(shard: number): Promise<void> {
    await this.#askShard(shard, { reset: true })
  }

  /** While they are off, no alarm is set, and one that is due does nothing. So a shard only works when it is asked. */
  async setAlarms(areOn: boolean): Promise<void> {
    this.#settings.alarms = areOn
    await this.#probe(this.#settings)
  }

  /** Runs a shard's alarm to its end, even while alarms are off. */
  async runAlarm(shard: number): Promise<void> {
    await this.#askShard(shard, { alarm: true })
  }

  /** Leaves R2 with just these objects. */
  async setObjects(texts: Record<string, string>): Promise<void> {
    await this.#probe({ only: texts })
  }

  get #runtime() {
    if (!this.#server) throw new Error('The facility is not running.')
    return this.#server.runtime
  }

  async #askShard(number: number, message: object) {
    const answer = await this.#probe({ shard: { number, ...message } })
    if (answer.error) throw new Error(answer.error)
    return answer
  }

  async #probe(message: object) {
    const init = { method: 'POST', headers: { 'cf-probe': 'control' }, body: JSON.stringify(message) }
    return (await this.#runtime.miniflare.dispatchFetch('http://localhost/', init)).json()
  }
}

/** The build that global setup made. */
export function readBuild(): Build {
  return deserialize(readFileSync(join(inject('scratch'), 'build')))
}

export function probed(build: Build): Build {
  return { ...build, modules: [...probeModules(), ...build.modules] }
}
