// A visit is what every route and page receives: the request, its caller, and the context for calling
// services.

import { Authentication } from '../auth/authentication.ts'
import { type Presented, presentedToken } from '../auth/credentials/authorization-header.ts'
import type { Context } from '../context.ts'
import type { Arrival } from '../http/operation.ts'
import { onlyReads } from '../http/resource.ts'
import { presentedBy } from './browser.ts'
import { requireHttps } from './https.ts'

/** One request, as every resource sees it. Lookups add what the path names. */
export interface Visit extends Arrival {
  readonly ctx: Context
  readonly auth: Authentication
  /** The start of every absolute URL, and the issuer of tickets. */
  readonly origin: string
  /**
   * The console's menu. The visit carries it because the layout cannot import it without a circle of imports.
   */
  readonly menu: readonly MenuEntry[]
}

export interface MenuEntry {
  readonly label: string
  readonly path: string
  readonly for: 'everyone' | 'members' | 'staff'
}

export function arrive(request: Request, ctx: Context, menu: Visit['menu']): Visit {
  const url = new URL(request.url)
  requireHttps(request, url, ctx)
  const origin = ctx.config.PUBLIC_URL ?? url.origin
  const presented = presentedBy({ request, origin }, ctx.config)
  const auth = new Authentication(ctx, presented, onlyReads(request))
  return { request, url, ctx, auth, origin, menu }
}

/**
 * The same request, authenticated with another credential than the one in its headers. What lookups added to
 * the visit is dropped, because they read it on behalf of the first caller.
 */
export function presenting({ request, url, ctx, auth, origin, menu }: Visit, presented: Presented): Visit {
  return { request, url, ctx, origin, menu, auth: auth.fork(presented) }
}

export const holding = (visit: Visit, token: string): Visit => presenting(visit, presentedToken(token.trim()))

/** The lookup of a path segment that is itself the credential. */
export const nameToken = (_visit: Visit, token: string): { token: string } => ({ token })
