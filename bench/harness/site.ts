import { globSync, readFileSync } from 'node:fs'
import { Agent, type IncomingMessage, request } from 'node:http'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { text } from 'node:stream/consumers'
import { build } from '../../cli/serve/build.ts'
import type { Build, Module } from '../../cli/serve/runtime.ts'
import { storagePath } from '../../cli/serve/state.ts'
import { type Throwaway, throwawayFacility } from '../../scripts/throwaway.ts'
import { probeModules } from '../../test/support/probe-modules.ts'

export interface Call {
  readonly path: string
  readonly method?: string
  readonly headers?: Readonly<Record<string, string>>
  readonly json?: unknown
}

export interface Cost {
  readonly trips: number
  readonly rowsRead: number
  readonly rowsWritten: number
}

/** The deploy bundle, beside the probe that the tests count with. */
export async function benchBuild(): Promise<Build> {
  const module = (path: string, source: string): Module => ({
    type: 'ESModule',
    path,
    contents: readFileSync(join(import.meta.dirname, source), 'utf8'),
  })
  const built = await build()
  const around = [module('entry.js', 'entry.js'), ...probeModules()]
  return { ...built, modules: [...around, ...built.modules] }
}

/** A query with no Matisse around it, in the same runtime. */
export const bareSql = (sql: string): Call => ({ path: '/', headers: { 'cf-bench-sql': sql } })

/** A throwaway facility. Calls go to the Worker's own socket: the front would add to both sides of a ratio. */
export class Site implements AsyncDisposable {
  readonly facility: Throwaway
  #agent = new Agent({ keepAlive: true })

  constructor(facility: Throwaway) {
    this.facility = facility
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
    // The runtime may have closed them meanwhile, unnoticed by this blocked process.
    this.#agent.destroy()
    this.#agent = new Agent({ keepAlive: true })
  }

  /** As the admin, unless the call has its own credential. A refusal throws, lest it be timed as a success. */
  async send({ path, method = 'GET', headers, json }: Call): Promise<IncomingMessage & { body: string }> {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const type = json === undefined ? {} : { 'content-type': 'application/json' }
      request(this.facility.server.runtime.socket.href, {
        method,
        path: `http://localhost${path}`,
        agent: this.#agent,
        maxHeaderSize: 128 * 1024,
        headers: { ...this.facility.headers, ...type, ...headers },
      })
        .on('response', resolve)
        .on('error', reject)
        .end(JSON.stringify(json))
    })
    const body = await text(response)
    const { statusCode = 0 } = response
    if (statusCode >= 300) throw new Error(`${method} ${path} answered ${statusCode}: ${body}`)
    return Object.assign(response, { body })
  }

  /** The caller vouches for `Body`. */
  async count<Body>(call: Call): Promise<Cost & { body: Body }> {
    const { headers, body } = await this.send({
      ...call,
      headers: { ...call.headers, 'cf-bench-count': '1' },
    })
    return { ...JSON.parse(String(headers['probe-cost'])), body: JSON.parse(body) }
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
    this.#agent.destroy()
    await this.facility[Symbol.asyncDispose]()
  }
}
