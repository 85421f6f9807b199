// A `Page` is what a resource asks the layout to show. The `Scene` is what any component may know of the
// request.

import { type Child, createContext, useContext } from 'hono/jsx'
import type { SessionCaller } from '../auth/caller.ts'
import type { Visit } from '../contracts/visit.ts'
import type { AssetName } from './assets.ts'
import type { Failure } from './forms/read.ts'

/** All of a page's data must be loaded already, because components do not await. */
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

export const SceneContext = createContext<Scene | undefined>(undefined)

export function useScene(): Scene {
  const scene = useContext(SceneContext)
  if (!scene) throw new Error('This component needs to be inside a page.')
  return scene
}

export const useTimeZone = (): string => useScene().visit.ctx.config.TIME_ZONE
