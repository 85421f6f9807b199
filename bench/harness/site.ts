// Starts the facility that a benchmark measures, and sends requests to it.

import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { build } from '../../cli/serve/build.ts'
import type { Build, Module } from '../../cli/serve/runtime.ts'
import { storagePath } from '../../cli/serve/state.ts'
import { type Throwaway, throwawayFacility } from '../../scripts/throwaway.ts'
import { probeModules } from '../../test/support/probe-modules.ts'
import { type Answer, type Call, Client } from './client.ts'

export interface Cost {
  readonly trips: number
  readonly rowsRead: number
  readonly rowsWritten: number
}

let building: Promise<Build> | undefined

/** The bundle that would be deployed. It is built once for all the benchmarks of a run. */
export function deployBuild(): Promise<Build> {
  building ??= build()
  return building
}

/** The deploy bundle behind a benchmark's entry point, with the tests' probe, which counts D1's trips and rows. */
export async function benchBuild(entry = join(import.meta.dirname, 'entry.js')): Promise<Build> {
  const module: Module = { type: 'ESModule', path: 'entry.js', contents: readFileSync(entry, 'utf8') }
  const built = await deployBuild()
  return { ...built, modules: [module, ...probeModules(), ...built.modules] }
}

/** A call that runs SQL directly on D1, in the same runtime but without any of Matisse's code. */
export const bareSql = (sql: string): Call => ({ path: '/', headers: { 'cf-bench-sql': sql } })

/** Sends the call through the probe, so that `costOf` can read its cost from the answer. */
export const counted = (call: Call): Call => ({
  ...call,
  headers: { ...call.headers, 'cf-bench-count': '1' },
})

export const costOf = ({ headers }: Answer): Cost => JSON.parse(String(headers['probe-cost']))

/** A facility in a temporary folder, with a client that is signed in as its admin. */
export class Site implements AsyncDisposable {
  readonly facility: Throwaway
  readonly #client: Client

  constructor(facility: Throwaway) {
    this.facility = facility
    this.#client = new Client(facility.server.runtime.socket, facility.headers)
  }

  static async start(bundle: Build): Promise<Site> {
    return new Site(await throwawayFacility(0, bundle))
  }

  /**
   * Opens D1's SQLite file directly, which is far faster than going through the runtime. The runtime must be idle.
   */
  withDatabase(use: (db: DatabaseSync) => void): void {
    const cwd = storagePath(this.facility.state)
    const [file] = globSync('d1/*/*.sqlite', { cwd }).filter((path) => !path.endsWith('metadata.sqlite'))
    if (!file) throw new Error(`There is no D1 file under ${cwd}.`)
    using db = new DatabaseSync(join(cwd, file), { timeout: 10_000 })
    use(db)
    this.#client.reconnect()
  }

  /** Sends the call as the admin, unless the call has its own credential. */
  send(call: Call): Promise<Answer> {
    return this.#client.send(call)
  }

  /** A client that is not signed in, for calls that bring their own credential or need none. */
  anonymous(): Client {
    return new Client(this.facility.server.runtime.socket)
  }

  /** Sends the call, and returns its cost and its JSON body. Nothing checks that the body is a `Body`. */
  async count<Body>(call: Call): Promise<Cost & { body: Body }> {
    const answer = await this.send(counted(call))
    return { ...costOf(answer), body: JSON.parse(answer.body) }
  }

  /** Makes a user, and returns the headers of their session. */
  async user(id: string): Promise<{ authorization: string }> {
    const { password } = this.facility
    await this.send({ method: 'PUT', path: `/users/${id}`, json: { password } })
    const headers = { authorization: `Basic ${btoa(`${id}:${password}`)}` }
    const { body } = await this.send({ method: 'POST', path: '/sessions', headers })
    return { authorization: `Bearer ${JSON.parse(body).token}` }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#client[Symbol.dispose]()
    await this.facility[Symbol.asyncDispose]()
  }
}
