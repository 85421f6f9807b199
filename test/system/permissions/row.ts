import type { World } from './world.ts'

type Callers = (string | string[])[]

export interface Request {
  /** Values for the path's braces. `user`, `service` and `group` have defaults. */
  path?: Record<string, string>
  query?: Record<string, string>
  headers?: Record<string, string>
  body?: unknown
}

export interface Row {
  /** These get a 2xx. Of the others, those without a valid credential get 401, and the rest 403. */
  allow: Callers
  /** A request that succeeds. An async function may prepare for it; all changes to D1 are undone. */
  send?: Request | ((world: World) => Request | Promise<Request>)
  /** What the allowed get instead, where success is a redirect, or too slow to repeat for each of them. */
  status?: number
  /** These get 404 instead of 403. */
  hideFrom?: Callers
  /** Where the answer depends on who asks: a text that is in it for these callers, and for no other. */
  show?: { text: string | ((world: World) => string); to: Callers }
}

/** A key is a method and a path of the tree. Words after them name a further case of that operation. */
export type Table = Record<string, Row>

const DEFAULT_PATH = { user: 'owner', service: 'sem', group: 'class' }

export function targetOf(template: string, { path, query }: Request): string {
  const values = { ...DEFAULT_PATH, ...path }
  const filled = template.replace(/\{(\w+)\}/g, (_braces, name) => {
    if (!(name in values)) throw new Error(`The row must give {${name}} a value, in send.path.`)
    return values[name]
  })
  return query ? `${filled}?${new URLSearchParams(query)}` : filled
}
