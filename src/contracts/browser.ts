// Cookies, and the defence against cross-site request forgery. A browser attaches cookies and remembered
// passwords automatically, even to a request that another site has caused.

import { parse, serialize } from 'hono/utils/cookie'
import { BEARER_CHALLENGE, crossSite } from '../auth/caller.ts'
import {
  type Presented,
  parseAuthorization,
  presentedToken,
} from '../auth/credentials/authorization-header.ts'
import { isSessionToken } from '../auth/credentials/tokens.ts'
import type { Config } from '../config.ts'
import { onlyReads } from '../http/resource.ts'

interface Place {
  readonly request: Request
  readonly origin: string
}

export const SESSION_COOKIE = 'matisse'
const HTTPS_ONLY_SECONDS = 365 * 24 * 3600

const isSecure = (origin: string): boolean => origin.startsWith('https:')

/** The prefix keeps the institution's other hosts from setting our cookies. */
const fullName = (origin: string, name: string): string => (isSecure(origin) ? `__Host-${name}` : name)

export function readCookie({ request, origin }: Place, name: string): string | undefined {
  const header = request.headers.get('Cookie')
  return header === null ? undefined : parse(header)[fullName(origin, name)]
}

/** A `Set-Cookie` value. Without `maxAge` it lasts until the browser closes, as suits a shared PC. */
export const cookie = ({ origin }: Place, name: string, value: string, maxAge?: number): string =>
  serialize(fullName(origin, name), value, {
    path: '/',
    httpOnly: true,
    sameSite: 'Lax',
    secure: isSecure(origin),
    maxAge,
  })

/** Which site caused this request. Only browsers say so; for other clients the result is `unsaid`. */
export function senderOf({ request, origin }: Place): 'us' | 'other' | 'unsaid' {
  const site = request.headers.get('Sec-Fetch-Site')
  // Browsers send this header only over HTTPS and to localhost.
  if (site !== null) return site === 'same-origin' || site === 'none' ? 'us' : 'other'
  const sender = request.headers.get('Origin')
  if (sender === null) return 'unsaid'
  return sender === origin || sender === new URL(request.url).origin ? 'us' : 'other'
}

/** Whether CORS_ORIGINS allows the calling page. `*` only covers requests that need a CORS preflight. */
function isInvited({ headers, method }: Request, { CORS_ORIGINS }: Config): boolean {
  const preflighted = method !== 'POST' || /^application\/json\b/i.test(headers.get('Content-Type') ?? '')
  return CORS_ORIGINS.includes(headers.get('Origin') ?? '') || (CORS_ORIGINS.includes('*') && preflighted)
}

/** Chooses the request's credential: a Bearer token first, then the session cookie, then Basic. */
export function presentedBy(place: Place, config: Config): Presented {
  const { request } = place
  const header = request.headers.get('Authorization')
  const isBasic = header !== null && /^basic /i.test(header)
  if (header !== null && !isBasic) return parseAuthorization(header)

  const session = readCookie(place, SESSION_COOKIE)
  const sender = onlyReads(request) ? 'us' : senderOf(place)
  const refused = (): Presented => ({ kind: 'malformed', problem: crossSite() })
  if (isSessionToken(session)) {
    if (sender === 'other') return refused()
    const unattended = request.headers.has('Matisse-Unattended')
    return { ...presentedToken(session), cookie: sender === 'us' ? 'trusted' : 'unproven', unattended }
  }
  return isBasic && sender === 'other' && !isInvited(request, config) ? refused() : parseAuthorization(header)
}

const isFromOurPage = (place: Place): boolean =>
  readCookie(place, SESSION_COOKIE) !== undefined ||
  (senderOf(place) === 'us' && place.request.headers.get('Sec-Fetch-Site') !== 'none')

/** Adjusts the headers of every response to protect users of browsers. */
export function protectBrowser(place: Place, headers: Headers): void {
  if (isSecure(place.origin)) headers.set('Strict-Transport-Security', `max-age=${HTTPS_ONLY_SECONDS}`)
  // The console never triggers the browser's password prompt, because the browser would remember the password
  // after the user has signed out.
  if (headers.has('WWW-Authenticate') && isFromOurPage(place))
    headers.set('WWW-Authenticate', BEARER_CHALLENGE)
}
