// Turns away requests that come without TLS. Cloudflare serves a Worker over plain HTTP too, unless the zone
// is configured not to.

import ipaddr from 'ipaddr.js'
import type { Context } from '../context.ts'
import { onlyReads } from '../http/resource.ts'
import { forbidden, Problem } from '../problem.ts'
import { isSafeUrl } from '../shared/variables.ts'

/**
 * Whether a proxy on the facility's own network says that the client used HTTPS. The header is believed even
 * if the server was not told to trust the proxy, since a client that forges it exposes only its own secrets.
 */
const isFromLocalProxy = ({ headers }: Request, address: string | null): boolean =>
  headers.get('X-Forwarded-Proto') === 'https' &&
  address !== null &&
  ipaddr.isValid(address) &&
  ['loopback', 'private', 'uniqueLocal'].includes(ipaddr.process(address).range())

/** If the facility's public URL is https, throws a redirect or a refusal for a request over plain HTTP. */
export function requireHttps(request: Request, url: URL, { config, address }: Context): void {
  const origin = config.PUBLIC_URL
  if (url.protocol === 'https:' || !origin?.startsWith('https:')) return
  // A load balancer asks for /health without TLS, and sends no secret.
  if (isSafeUrl(url.href) || url.pathname === '/health' || isFromLocalProxy(request, address)) return
  // Only reads without a credential are redirected. A script would follow the redirect silently, and go on
  // sending its secret unencrypted.
  if (onlyReads(request) && !request.headers.has('Authorization')) {
    const headers = { Location: origin + url.pathname + url.search }
    throw new Problem(308, 'https_required', `This facility is at ${origin}.`, { headers })
  }
  const detail = `Use ${origin}. This request came without TLS, so replace any password or key that it held.`
  throw forbidden(detail, 'https_required')
}
