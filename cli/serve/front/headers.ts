import type { IncomingHttpHeaders, IncomingMessage } from 'node:http'
import { isIP } from 'node:net'

// Node has answered `Expect` already. Transfer-Encoding stays, and Node frames the body anew.
const HOP_BY_HOP = /^(connection|keep-alive|proxy-connection|te|trailer|upgrade|expect)$/
// The Worker and the runtime believe these, because at the edge only Cloudflare can set them.
const PLATFORM = /^(cf|mf)-/
const AUTHORITY = /^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i

export interface Forwarded {
  url: string
  headers: IncomingHttpHeaders
}

/**
 * The request as the Worker should see it, or undefined if its Host and target make no URL. If a trusted
 * proxy names no scheme, the scheme of `publicUrl` is assumed.
 */
export function forwarded(
  request: IncomingMessage,
  trustProxy: boolean,
  publicUrl = '',
): Forwarded | undefined {
  // An HTTP/1.0 client, such as a load balancer's health check, need not name a host.
  const { host = 'localhost' } = request.headers
  // Only the last entry comes from the proxy. A client can forge the earlier ones.
  const fromProxy = (name: string) =>
    trustProxy ? request.headers[name]?.toString().split(',').at(-1)?.trim() : undefined

  const scheme = fromProxy('x-forwarded-proto') ?? (trustProxy && URL.parse(publicUrl)?.protocol.slice(0, -1))
  const origin = `${scheme === 'https' ? 'https' : 'http'}://${host}`
  if (!AUTHORITY.test(host) || !URL.canParse(origin) || !request.url?.startsWith('/')) return undefined

  const reported = fromProxy('x-forwarded-for')
  const address = reported && isIP(reported) ? reported : (request.socket.remoteAddress ?? '')
  const headers = without(request.headers, (name) => HOP_BY_HOP.test(name) || PLATFORM.test(name))
  return {
    url: origin + escapeStrays(request.url),
    // A dual-stack socket shows an IPv4 client as ::ffff:a.b.c.d.
    headers: { ...headers, host, 'cf-connecting-ip': address.replace(/^::ffff:(?=\d+\.)/, '') },
  }
}

/** curl sends `?q=voltage>1kV` as it is typed, and workerd would refuse it. */
const escapeStrays = (target: string): string =>
  target.replace(/[^\w.~!$&'()*+,;=:@/?%-]/g, (stray) => `%${Buffer.from(stray).toString('hex')}`)

export function responseHeaders(response: IncomingMessage): IncomingHttpHeaders {
  return without(response.headers, (name) => HOP_BY_HOP.test(name) || name === 'transfer-encoding')
}

function without(headers: IncomingHttpHeaders, unwanted: (name: string) => boolean): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !unwanted(name)))
}
