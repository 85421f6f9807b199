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

/** Built once for all the benchmarks of a run. */
export function deployBuild(): Promise<Build> {
  building ??= build()
  return building
}

/** The deploy bundle, beside the probe that the tests count with. */
export async function benchBuild(entry = join(import.meta.dirname, 'entry.js')): Promise<Build> {
  const module: Module = { type: 'ESModule', path: 'entry.js', contents: readFileSync(entry, 'utf8') }
  const built = await deployBuild()
  return { ...built, modules: [module, ...probeModules(), ...built.modules] }
}

/** A query with no Matisse around it, in the same runtime. */
export const bareSql = (sql: string): Call => ({ path: '/', headers: { 'cf-bench-sql': sql } })

/** The same call through the probe, whose answer then has a `costOf`. */
export const counted = (call: Call): Call => ({
  ...call,
  headers: { ...call.headers, 'cf-bench-count': '1' },
})

export const costOf = ({ headers }: Answer): Cost => JSON.parse(String(headers['probe-cost']))

/** A throwaway facility. */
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

  /** Opens D1's file beside the idle runtime, which is far faster than going through it. */
  withDatabase(use: (db: DatabaseSync) => void): void {
    const cwd = storagePath(this.facility.state)
    const [file] = globSync('d1/*/*.sqlite', { cwd }).filter((path) => !path.endsWith('metadata.sqlite'))
    if (!file) throw new Error(`There is no D1 file under ${cwd}.`)
    using db = new DatabaseSync(join(cwd, file), { timeout: 10_000 })
    use(db)
    this.#client.reconnect()
  }

  /** As the admin, unless the call has its own credential. */
  send(call: Call): Promise<Answer> {
    return this.#client.send(call)
  }

  /** For calls that bring their own credential, or have none. */
  anonymous(): Client {
    return new Client(this.facility.server.runtime.socket)
  }

  /** The caller vouches for `Body`. */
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
