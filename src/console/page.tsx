import { type Child, createContext, useContext } from 'hono/jsx'
import type { SessionCaller } from '../auth/caller.ts'
import { isAdmin } from '../auth/policy/policy.ts'
import type { Visit } from '../contracts/visit.ts'
import { findRoom, roomWarning } from '../services/room.ts'
import type { AssetName } from './assets.ts'
import type { Failure } from './forms/read.ts'
import { Layout } from './layout.tsx'
import { takeNotice } from './navigation.ts'

/** What a resource gives the layout. Its data is loaded already: components do not wait. */
export interface Page {
  readonly title: string
  readonly lead?: Child
  /** Links and buttons beside the title. */
  readonly actions?: Child
  /** The page above this one. */
  readonly back?: readonly [label: string, path: string]
  readonly body: Child
  readonly head?: Child
  readonly scripts?: readonly AssetName[]
  /** A single small card, as for signing in. */
  readonly narrow?: boolean
  /** Whether search engines may list it. */
  readonly indexable?: boolean
}

export interface Scene {
  readonly visit: Visit
  readonly viewer: SessionCaller | undefined
  /** The form that was just refused, if one was. */
  readonly failure: Failure | undefined
}

const SceneContext = createContext<Scene | undefined>(undefined)

export function useScene(): Scene {
  const scene = useContext(SceneContext)
  if (!scene) throw new Error('This component needs to be inside a page.')
  return scene
}

const HEADERS = {
  'Content-Type': 'text/html; charset=utf-8',
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  // Under `no-referrer` a browser would not say that a form came from us.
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
