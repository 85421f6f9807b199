// The entry to the HTTP layer. It wraps the walk over the tree of resources in what every request needs: an
// id, CORS, default headers, error responses and a line in the access log.

import { type ExecutionContext, Hono } from 'hono'
import { cors } from 'hono/cors'
import { memoryOf } from '../memory.ts'
import { Problem } from '../problem.ts'
import { drain } from './bodies/body.ts'
import type { Log } from './log.ts'
import type { Arrival } from './operation.ts'
import { problemResponse } from './reply.ts'
import type { Resource } from './resource.ts'
import { Trail, traverse } from './traverse.ts'

export interface Site<Env, V> {
  readonly root: Resource<V>
  readonly log: Log
  /** Must not throw: errors are rendered with these settings. */
  readonly settings: (env: Env) => { corsOrigins: readonly string[]; displayExceptions: boolean }
  readonly arrive: (request: Request, env: Env, execution: ExecutionContext, id: string) => V
  /** Who the visitor turned out to be, for the access log. */
  readonly callerOf: (visit: V) => string | null
  /** Runs last on every response, and may change any header. */
  readonly leave?: (visit: V, headers: Headers) => void
}

interface Scope<Env, V> {
  Bindings: Env
  Variables: { id: string; trail: Trail; visit: V | undefined }
}

/** Every response gets these unless it has set its own. */
const DEFAULT_HEADERS = Object.entries({
  // `no-transform` keeps proxies from weakening ETags and dropping lengths.
  'Cache-Control': 'private, no-cache, no-transform',
  // A browser that opens a user's file must not run its scripts or treat it as part of this site.
  'Content-Security-Policy': "default-src 'none'; frame-ancestors 'none'; sandbox",
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
})

/** A Hono application whose only route is the walk over `site.root`. */
export function createApp<Env extends object, V extends Arrival>(site: Site<Env, V>): Hono<Scope<Env, V>> {
  const app = new Hono<Scope<Env, V>>()

  app.use(async (c, next) => {
    const started = Date.now()
    const id = crypto.randomUUID()
    const trail = new Trail()
    c.set('id', id)
    c.set('trail', trail)
    await next()
    memoryOf(c.req.raw).releaseAll()
    await drain(c.req.raw)
    const { headers, status } = c.res
    for (const [name, value] of Object.entries(trail.protocol?.headers ?? {})) headers.set(name, value)
    for (const [name, value] of DEFAULT_HEADERS) if (!headers.has(name)) headers.set(name, value)
    headers.set('Request-Id', id)
    const visit = c.get('visit')
    if (visit) site.leave?.(visit, headers)
    const caller = visit ? site.callerOf(visit) : null
    site.log.access({ id, caller, request: c.req.raw, status, ms: Date.now() - started })
  })

  app.use(async (c, next) => {
    const { corsOrigins } = site.settings(c.env)
    if (corsOrigins.length === 0) return next()
    const origin = corsOrigins.includes('*') ? '*' : [...corsOrigins]
    const preflight = await cors({ origin, exposeHeaders: ['*'], maxAge: 600 })(c, next)
    // Hono treats every OPTIONS as a preflight. Without this header it is an ordinary OPTIONS request, which
    // the resource must answer.
    return preflight && !c.req.header('Access-Control-Request-Method') ? next() : preflight
  })

  app.all('*', (c) => {
    const visit = site.arrive(c.req.raw, c.env, c.executionCtx, c.get('id'))
    c.set('visit', visit)
    return traverse(site.root, visit, c.get('trail'))
  })

  app.onError((error, c) => {
    const id = c.get('id')
    const problem =
      error instanceof Problem
        ? error
        : new Problem(500, 'internal_error', `Something failed on our side. The error log has it as ${id}.`)
    if (problem.status >= 500 && !problem.isRoutine) site.log.error(id, error)
    const { explain } = c.get('trail')
    if (explain) return explain(problem)
    if (problem.status < 500) return problemResponse(problem)
    const { displayExceptions } = site.settings(c.env)
    return problemResponse(problem, displayExceptions ? { exception: site.log.trace(error) } : {})
  })

  return app
}
