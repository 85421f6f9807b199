import type { SessionCaller } from '../auth/caller.ts'
import { isAdmin } from '../auth/policy/policy.ts'
import type { Visit } from '../contracts/visit.ts'
import { findRoom, roomWarning } from '../services/room.ts'
import type { Failure } from './forms/read.ts'
import { Layout } from './layout.tsx'
import { takeNotice } from './navigation.ts'
import { type Page, SceneContext } from './page.tsx'

const HEADERS = {
  'Content-Type': 'text/html; charset=utf-8',
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  // Under `no-referrer`, a browser sends a form with `Origin: null`, which fails the cross-site check.
  'Referrer-Policy': 'same-origin',
}

export async function viewerOf({ auth }: Visit): Promise<SessionCaller | undefined> {
  const caller = await auth.caller().catch(() => undefined)
  return caller?.kind === 'session' ? caller : undefined
}

export async function render(
  visit: Visit,
  page: Page,
  { status = 200, failure }: { status?: number; failure?: Failure } = {},
): Promise<Response> {
  const headers = new Headers(HEADERS)
  const viewer = await viewerOf(visit)
  const scene = { visit, viewer, failure }
  const warning = viewer && isAdmin(viewer) ? roomWarning(await findRoom(visit.ctx)) : undefined
  const document = (
    <SceneContext.Provider value={scene}>
      <Layout page={page} scene={scene} notice={takeNotice(visit, headers)} warning={warning} />
    </SceneContext.Provider>
  )
  return new Response(`<!doctype html>${await document.toString()}`, { status, headers })
}
