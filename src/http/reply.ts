// What a handler may return, and how that becomes a `Response`.

import { STATUS_CODES } from 'node:http'
import type { Problem } from '../problem.ts'

export interface JsonReply<Output> {
  readonly json: Output
  readonly status?: number
  /** Without its quotes. */
  readonly etag?: string
  readonly headers?: Readonly<Record<string, string>>
}

/** A value of the operation's output schema, or a response that is not JSON. */
export type Reply<Output> = JsonReply<Output> | Response

export function respond(reply: Reply<unknown>): Response {
  // A copy, because the headers of a redirect or of a fetched response cannot be added to.
  if (reply instanceof Response) return new Response(reply.body, reply)
  // The final line end keeps a terminal's prompt from following the JSON on the same line.
  const body = `${JSON.stringify(reply.json)}\n`
  const headers: Record<string, string> = {
    'Content-Type': 'application/json',
    // The runtime sets the length itself, except for HEAD, which has no body to measure.
    'Content-Length': String(Buffer.byteLength(body)),
    ...reply.headers,
  }
  if (reply.etag !== undefined) headers.ETag = `"${reply.etag}"`
  return new Response(body, { status: reply.status ?? 200, headers })
}

export const noContent = (): Response => new Response(null, { status: 204 })

export function created<Output extends { url: string }>(json: Output): JsonReply<Output> {
  return { status: 201, json, headers: { Location: json.url } }
}

/**
 * An error in the form of RFC 9457. There is no `type`, so the title must be the status's standard phrase.
 */
export function problemResponse(problem: Problem, more: Record<string, unknown> = {}): Response {
  const { status, code, message: detail, members } = problem
  return respond({
    status,
    headers: { ...problem.headers, 'Content-Type': 'application/problem+json' },
    json: { title: STATUS_CODES[status], status, code, detail, ...members, ...more },
  })
}
