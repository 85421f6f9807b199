import { Authentication } from '../auth/authentication.ts'
import { type Presented, presentedToken } from '../auth/credentials/authorization-header.ts'
import type { Context } from '../context.ts'
import type { Arrival } from '../http/operation.ts'
import { presentedBy } from './browser.ts'
import { requireHttps } from './https.ts'

/** One request, as every resource sees it. Lookups add what the path names. */
export interface Visit extends Arrival {
  readonly ctx: Context
  readonly auth: Authentication
  /** The start of every absolute URL, and the issuer of tickets. */
  readonly origin: string
}

export function arrive(request: Request, ctx: Context): Visit {
  const url = new URL(request.url)
  requireHttps(request, url, ctx)
  const origin = ctx.config.PUBLIC_URL ?? url.origin
  const presented = presentedBy({ request, origin }, ctx.config)
  const auth = new Authentication(ctx, presented, request.method === 'GET' || request.method === 'HEAD')
  return { request, url, ctx, auth, origin }
}

/**
 * The same request, from the holder of another credential than that of its headers. Only the plain visit is
 * carried over, since whatever a lookup has read was read for the first caller.
 */
export function presenting({ request, url, ctx, auth, origin }: Visit, presented: Presented): Visit {
  return { request, url, ctx, origin, auth: auth.fork(presented) }
}

export const holding = (visit: Visit, token: string): Visit => presenting(visit, presentedToken(token.trim()))

/** The lookup of a path segment that is itself the credential. */
export const nameToken = (_visit: Visit, token: string): { token: string } => ({ token })
