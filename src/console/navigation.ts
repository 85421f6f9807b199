// Redirects within the console, and the one-time notice that a cookie carries to the next page.

import * as z from 'zod'
import { cookie, readCookie } from '../contracts/browser.ts'
import type { Visit } from '../contracts/visit.ts'

export const HOME = '/console/'

const NOTICE_COOKIE = 'matisse-notice'
const NOTICE_SECONDS = 60
// A cookie holds 4 kB, and percent-encoding can make a character nine bytes.
const MAX_NOTICE_CHARS = 300

const notice = z.object({
  text: z.string(),
  secret: z.string().optional(),
  tone: z.literal('warn').optional(),
})

/** The message that the next page shows after a form. A secret is shown once, with a button to copy it. */
export type Notice = z.infer<typeof notice>

/**
 * Returns `target` if it is a console page, and otherwise home, so that no link can redirect to another site.
 */
export function localPath(target: string | null | undefined): string {
  const here = 'https://here.invalid'
  const url = URL.parse(target ?? HOME, here)
  return url?.origin === here && url.pathname.startsWith(HOME) ? url.pathname + url.search + url.hash : HOME
}

/** Redirects to one of our pages. */
export function goTo(visit: Visit, path: string, message?: string | Notice): Response {
  const headers = new Headers({ Location: localPath(path), 'Cache-Control': 'no-store' })
  if (message !== undefined) {
    const { text, ...more } = typeof message === 'string' ? { text: message } : message
    const value = JSON.stringify({ text: text.slice(0, MAX_NOTICE_CHARS), ...more })
    headers.append('Set-Cookie', cookie(visit, NOTICE_COOKIE, value, NOTICE_SECONDS))
  }
  return new Response(null, { status: 303, headers })
}

/** Returns the waiting notice, and adds a header to `headers` that clears its cookie. */
export function takeNotice(visit: Visit, headers: Headers): Notice | undefined {
  const value = readCookie(visit, NOTICE_COOKIE)
  // A page that refreshes itself in another tab must not swallow a secret that is shown only once.
  const isShown = (visit.request.headers.get('Sec-Fetch-Dest') ?? 'document') === 'document'
  if (!value || !isShown) return undefined
  headers.append('Set-Cookie', cookie(visit, NOTICE_COOKIE, '', 0))
  try {
    return notice.parse(JSON.parse(value))
  } catch {
    return undefined
  }
}

/** Adds a query to a path, leaving out parameters that are unset or empty. */
export function withQuery(path: string, query: Record<string, string | number | undefined>): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []))
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path
}
