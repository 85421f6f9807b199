// Starts the facility that a benchmark measures, and sends requests to it.

import { globSync, mkdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { build } from '../../cli/serve/build.ts'
import type { Build, Module } from '../../cli/serve/runtime.ts'
import { startServer } from '../../cli/serve/server.ts'
import { storagePath, storedSecret } from '../../cli/serve/state.ts'
import { logErrors, type Throwaway, throwawayFacility } from '../../scripts/throwaway.ts'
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

/**
 * The deploy bundle behind a benchmark's entry points, with the tests' probe, which counts D1's trips and rows. Each
 * entry point may import those after it, and entry.js, by their file names.
 */
export async function benchBuild(...outer: string[]): Promise<Build> {
  const entries = [...outer, join(import.meta.dirname, 'entry.js')].map(
    (file): Module => ({ type: 'ESModule', path: basename(file), contents: readFileSync(file, 'utf8') }),
  )
  const built = await deployBuild()
  return { ...built, modules: [...entries, ...probeModules(), ...built.modules] }
}

/** The SQLite file of D1 in a state folder. */
export function databaseFile(state: string): string {
  const cwd = storagePath(state)
  const [file] = globSync('d1/*/*.sqlite', { cwd }).filter((path) => !path.endsWith('metadata.sqlite'))
  if (!file) throw new Error(`There is no D1 file under ${cwd}.`)
  return join(cwd, file)
}

/** Sends the call through the probe, so that `costOf` can read its cost from the answer. */
export const counted = (call: Call): Call => ({
  ...call,
  headers: { ...call.headers, 'cf-bench-count': '1' },
})

export const costOf = ({ headers }: Answer): Cost => JSON.parse(String(headers['probe-cost']))

async function signIn(client: Client, id: string, password: string): Promise<{ authorization: string }> {
  const headers = { authorization: `Basic ${btoa(`${id}:${password}`)}` }
  const { body } = await client.send({ method: 'POST', path: '/sessions', headers })
  return { authorization: `Bearer ${JSON.parse(body).token}` }
}

/** A running facility, with a client that is signed in as its admin. */
export class Site implements AsyncDisposable {
  readonly facility: Throwaway
  readonly #client: Client

  constructor(facility: Throwaway) {
    this.facility = facility
    this.#client = new Client(facility.server.runtime.socket, facility.headers)
  }

  /** Serves the facility in a folder that outlives the site, and sets it up if it is new. */
  static async open(bundle: Build, state: string): Promise<Site> {
    mkdirSync(state, { recursive: true })
    // The folder keeps its secret, so that also serves as a password which the next run knows.
    const password = await storedSecret(state)
    const env = { MATISSE_ADMIN_PASSWORD: password }
    const flags = { state, host: '127.0.0.1', port: 0, trustProxy: false }
    await using started = new AsyncDisposableStack()
    const server = await startServer({ ...flags, build: bundle, env, log: logErrors })
    started.defer(server.stop)
    const headers = await signIn(started.use(new Client(server.runtime.socket)), 'admin', password)
    const running = started.move()
    return new Site({ server, state, password, headers, [Symbol.asyncDispose]: () => running.disposeAsync() })
  }

  /** Starts a facility in a temporary folder. */
  static async start(bundle: Build): Promise<Site> {
    return new Site(await throwawayFacility(0, bundle))
  }

  /**
   * Opens D1's SQLite file directly, which is far faster than going through the runtime. The runtime must be idle.
   */
  withDatabase(use: (db: DatabaseSync) => void): void {
    using db = new DatabaseSync(databaseFile(this.facility.state), { timeout: 10_000 })
    use(db)
    this.reconnect()
  }

  /** Call this after blocking for long, since the runtime closes idle connections meanwhile. */
  reconnect(): void {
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
    return signIn(this.#client, id, password)
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#client[Symbol.dispose]()
    await this.facility[Symbol.asyncDispose]()
  }
}
