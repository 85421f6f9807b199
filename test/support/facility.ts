import { afterAll, beforeAll, beforeEach, onTestFailed } from 'vitest'
import { Client } from './client.ts'
import { Deployment, type Options } from './deployment.ts'
import { verifyAgainstOpenApi } from './openapi.ts'
import type { Reply } from './reply.ts'

/** A running Matisse with its own state, and its callers, who are all made through the API. */
export class Facility extends Deployment {
  readonly anonymous = new Client(this)
  readonly verify = verifyAgainstOpenApi
  declare admin: Client
  #lastId = 0

  get adminPassword(): string {
    return this.vars.MATISSE_ADMIN_PASSWORD ?? ''
  }

  async start(): Promise<void> {
    await this.boot()
    this.admin = await this.#signIn('admin', this.adminPassword)
  }

  bearer(token: string): Client {
    return new Client(this, { token, authorization: `Bearer ${token}` })
  }

  basic(user: string, password: string): Client {
    return new Client(this, {
      authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`,
    })
  }

  /** A new user, signed in. */
  async user(id = `user-${++this.#lastId}`, fields: Record<string, unknown> = {}) {
    const body = { password: `a long password for ${id}`, ...fields }
    await succeed(this.admin.put(`/users/${id}`, body))
    return Object.assign(await this.#signIn(id, body.password), { id, password: body.password })
  }

  /** A new service, calling with its key. */
  async service(id = `service-${++this.#lastId}`, fields: Record<string, unknown> = {}) {
    const body = { application: 'scope/2.1', host: 'scope.example.org', port: 7000, ...fields }
    await succeed(this.admin.put(`/services/${id}`, body))
    const key = await succeed(this.admin.post(`/services/${id}/keys`, { name: 'instrument' }))
    return Object.assign(this.bearer(key.json.token), { id })
  }

  async #signIn(user: string, password: string): Promise<Client> {
    const session = await succeed(this.basic(user, password).post('/sessions'))
    return this.bearer(session.json.token)
  }
}

export type User = Awaited<ReturnType<Facility['user']>>
export type Service = Awaited<ReturnType<Facility['service']>>

/** For a file that moves the clock, so that the admin stays signed in. */
export const LONG_SESSIONS = { SESSION_IDLE_SECONDS: '31536000', SESSION_MAX_SECONDS: '31536000' }

/** A facility for the enclosing file or `describe`. A test that fails shows what the Worker logged. */
export function useFacility(options?: Options): Facility {
  const facility = new Facility(options)
  beforeAll(() => facility.start())
  afterAll(() => facility.stop())
  beforeEach(() => {
    const earlier = facility.logs.length
    onTestFailed(() => console.error(facility.logs.slice(earlier).slice(-10).join('\n')))
  })
  return facility
}

/** A facility that the caller stops. */
export async function startFacility(options?: Options): Promise<Facility> {
  const facility = new Facility(options)
  await facility.start().catch(async (error: unknown) => {
    await facility.stop()
    throw error
  })
  return facility
}

async function succeed(request: Promise<Reply>): Promise<Reply> {
  const reply = await request
  if (reply.status >= 300) throw new Error(`Setting up a test got ${reply.status}: ${reply.text}`)
  return reply
}
