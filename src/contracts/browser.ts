import { parse, serialize } from 'hono/utils/cookie'
import { BEARER_CHALLENGE, crossSite } from '../auth/caller.ts'
import {
  type Presented,
  parseAuthorization,
  presentedToken,
} from '../auth/credentials/authorization-header.ts'
import { isSessionToken } from '../auth/credentials/tokens.ts'
import type { Config } from '../config.ts'

// A browser sends cookies and remembered passwords by itself, also when another site makes it send a request.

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

/** Who made the browser send this. Programs other than browsers do not say. */
export function senderOf({ request, origin }: Place): 'us' | 'other' | 'unsaid' {
  const site = request.headers.get('Sec-Fetch-Site')
  // Browsers send this header only over HTTPS and to localhost.
  if (site !== null) return site === 'same-origin' || site === 'none' ? 'us' : 'other'
  const sender = request.headers.get('Origin')
  if (sender === null) return 'unsaid'
  return sender === origin || sender === new URL(request.url).origin ? 'us' : 'other'
}

/** A page that the facility has allowed to call. `*` allows only what a browser has first asked us about. */
function isInvited({ headers, method }: Request, { CORS_ORIGINS }: Config): boolean {
  const preflighted = method !== 'POST' || /^application\/json\b/i.test(headers.get('Content-Type') ?? '')
  return CORS_ORIGINS.includes(headers.get('Origin') ?? '') || (CORS_ORIGINS.includes('*') && preflighted)
}

/** The credential that counts: a Bearer token, else the cookie, else Basic. */
export function presentedBy(place: Place, config: Config): Presented {
  const { request } = place
  const header = request.headers.get('Authorization')
  const isBasic = header !== null && /^basic /i.test(header)
  if (header !== null && !isBasic) return parseAuthorization(header)

  const session = readCookie(place, SESSION_COOKIE)
  const sender = request.method === 'GET' || request.method === 'HEAD' ? 'us' : senderOf(place)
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

/** What any response needs for the sake of browsers. */
export function protectBrowser(place: Place, headers: Headers): void {
  if (isSecure(place.origin)) headers.set('Strict-Transport-Security', `max-age=${HTTPS_ONLY_SECONDS}`)
  // Offered Basic, a browser would show its own password box, and remember the password past signing out.
  if (headers.has('WWW-Authenticate') && isFromOurPage(place))
    headers.set('WWW-Authenticate', BEARER_CHALLENGE)
}
