// Conditional requests. `If-None-Match` saves a client from downloading what it already has, and `If-Match`
// keeps a write from overwriting a change that the client has not seen.

import { Problem } from '../problem.ts'

// Accepts weak and unquoted ETags. A compressing proxy marks ours as weak and a shell strips the quotes, but
// the value inside is still exact.
function tagsOf(request: Request, header: string): string[] | undefined {
  const tags = request.headers.get(header)?.split(',')
  return tags?.map((tag) => tag.trim().replace(/^W\//, '').replaceAll('"', ''))
}

const includes = (tags: string[], tag: string | undefined): boolean =>
  tag !== undefined && (tags.includes('*') || tags.includes(tag))

const failed = (detail: string): Problem => new Problem(412, 'precondition_failed', detail)
const changed = (): Problem => failed('It has changed since you read it. Read it again for its current ETag.')

/** Whether a GET can be answered with 304. Throws if its `If-Match` fails. */
export function isFresh(request: Request, etag: string): boolean {
  const required = tagsOf(request, 'If-Match')
  if (required && !includes(required, etag)) throw changed()
  return includes(tagsOf(request, 'If-None-Match') ?? [], etag)
}

export const notModified = (etag: string): Response =>
  new Response(null, { status: 304, headers: { ETag: `"${etag}"` } })

// RFC 9110 requires a 304 to repeat these headers, because a cache updates its stored copy from them.
const CACHE_HEADERS = ['Cache-Control', 'Content-Location', 'Expires', 'Vary']

/** Applies a GET's conditions to its finished response. */
export function conditional(request: Request, response: Response): Response {
  const etag = response.headers.get('ETag')?.replaceAll('"', '')
  if (!response.ok || etag === undefined || !isFresh(request, etag)) return response
  const unchanged = notModified(etag)
  for (const name of CACHE_HEADERS) {
    const value = response.headers.get(name)
    if (value !== null) unchanged.headers.set(name, value)
  }
  return unchanged
}

/**
 * Turns a write's conditions into a check of the version about to be replaced (`undefined` if there is none).
 * An ETag may be `VERSION.STATE`, where the state changes without an edit, as with a heartbeat. The state is
 * only there to make caches refresh, so this check ignores it.
 */
export function precondition(request: Request): (version: string | undefined) => void {
  const versionsOf = (header: string): string[] | undefined =>
    tagsOf(request, header)?.map((tag) => tag.replace(/\..*/, ''))
  const required = versionsOf('If-Match')
  const refused = versionsOf('If-None-Match')
  return (version) => {
    if (required && !includes(required, version)) throw changed()
    if (refused && includes(refused, version))
      throw failed('It exists already, and If-None-Match forbids that.')
  }
}
