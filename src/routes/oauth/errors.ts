import * as z from 'zod'
import { NO_STORE } from '../../contracts/replies.ts'
import type { Visit } from '../../contracts/visit.ts'
import { problemSchema } from '../../http/openapi/responses.ts'
import { problemResponse } from '../../http/reply.ts'
import { Problem } from '../../problem.ts'

const OAUTH_CODES = new Set([
  'access_denied',
  'authorization_pending',
  'expired_token',
  'invalid_grant',
  'slow_down',
  'unsupported_grant_type',
])

const BY_STATUS: Readonly<Record<number, string>> = {
  401: 'invalid_client',
  403: 'unauthorized_client',
  429: 'temporarily_unavailable',
  500: 'server_error',
  503: 'temporarily_unavailable',
}

export const oauthErrorOut = problemSchema
  .extend({ error: z.string(), error_description: z.string() })
  .meta({ id: 'OAuthError', description: 'A failure (RFC 6749).' })

/** An error in the form of RFC 6749. It also has the usual problem's members, for clients of the main API. */
export function oauthError(_visit: Visit, { status, code, message, headers, members }: Problem): Response {
  const problem = new Problem(status === 422 ? 400 : status, code, message, { headers, members })
  const response = problemResponse(problem, {
    error: OAUTH_CODES.has(code) ? code : (BY_STATUS[status] ?? 'invalid_request'),
    // RFC 6749 allows only printable ASCII here, without double quotes and backslashes.
    error_description: message.replaceAll('"', "'").replace(/[^ -~]|\\/g, '?'),
  })
  response.headers.set('Content-Type', 'application/json')
  response.headers.set('Cache-Control', NO_STORE['Cache-Control'])
  return response
}
