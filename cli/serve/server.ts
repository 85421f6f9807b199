import { randomBytes } from 'node:crypto'
import { VARIABLE_NAMES } from '../../src/shared/variables.ts'
import { CommandError } from '../errors.ts'
import type { Flags } from './flags.ts'
import { startFront } from './front/front.ts'
import { type Database, migrate } from './migrate.ts'
import { type Build, type Log, type Runtime, startRuntime, type Vars } from './runtime.ts'
import { lockState, storagePath, storedSecret } from './state.ts'

export interface ServerOptions extends Flags {
  build: Build
  /** Overrides `[vars]` of wrangler.toml. Names that are not variables of the Worker are ignored. */
  env: Record<string, string | undefined>
  log: Log
}

export interface Server {
  url: string
  runtime: Runtime
  secret: string
  /** The first admin's password, if this start made it up. It is kept nowhere else. */
  generatedPassword: string | undefined
  stop(): Promise<void>
}

/**
 * The local runtime has no jurisdictions, and fails every call to a shard in one. An empty value is unset.
 */
export const localEnv = (): ServerOptions['env'] => ({ ...process.env, INDEX_JURISDICTION: '' })

/** Serves a build from a state folder, setting up whatever the folder lacks. */
export async function startServer({ build, env, log, ...flags }: ServerOptions): Promise<Server> {
  await using started = new AsyncDisposableStack()
  started.defer(lockState(flags.state))

  const secret = env.MATISSE_SECRET || (await storedSecret(flags.state))
  // Hex, so that it needs no quoting in a shell. The Worker ignores it once a user exists.
  const password = env.MATISSE_ADMIN_PASSWORD || randomBytes(16).toString('hex')
  const vars: Vars = {
    ...overridden(build.vars, env),
    MATISSE_SECRET: secret,
    MATISSE_ADMIN_PASSWORD: password,
  }

  const runtime = await startRuntime(build, vars, storagePath(flags.state), log)
  started.defer(() => runtime.miniflare.dispose())
  const db = await runtime.miniflare.getD1Database('DB')
  await migrate(db, build.migrations)
  await expectOk(runtime, '/health')

  const front = await startFront(runtime, flags, vars.PUBLIC_URL?.toString())
  started.defer(front.close)
  // Last, because a failure after it would lose the only copy of the password.
  const created = await createFirstAdmin(runtime, db, password)

  const running = started.move()
  return {
    url: front.url,
    runtime,
    secret,
    generatedPassword: created && !env.MATISSE_ADMIN_PASSWORD ? password : undefined,
    stop: () => running.disposeAsync(),
  }
}

function overridden(vars: Vars, env: ServerOptions['env']): Vars {
  const given = VARIABLE_NAMES.filter((name) => env[name] !== undefined).map((name) => [name, env[name]])
  return { ...vars, ...Object.fromEntries(given) }
}

/** The Worker creates `admin` when it first signs in. Returns whether that happened now. */
async function createFirstAdmin(runtime: Runtime, db: Database, password: string): Promise<boolean> {
  if (await db.prepare('SELECT 1 FROM users LIMIT 1').first()) return false
  const authorization = `Basic ${Buffer.from(`admin:${password}`).toString('base64')}`
  await expectOk(runtime, '/users/me', { authorization })
  return true
}

async function expectOk(runtime: Runtime, path: string, headers: Record<string, string> = {}): Promise<void> {
  const response = await runtime.miniflare.dispatchFetch(`http://localhost${path}`, { headers })
  const body = await response.text()
  if (response.ok) return
  const isProblem = response.headers.get('content-type')?.startsWith('application/problem+json')
  const problem: { detail?: string } = isProblem ? JSON.parse(body) : {}
  throw new CommandError(problem.detail ?? `GET ${path} answered ${response.status}.`)
}
