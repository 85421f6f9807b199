import type { IncomingHttpHeaders } from 'node:http'
import { CommandError, EXIT, type ExitCode } from '../errors.ts'

// A timeout, a throttle, and faults of the server or of a proxy in front of it.
const isTransientStatus = (status: number): boolean =>
  status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 507)

/** The server's refusal, as its problem document put it. */
export class ApiError extends CommandError {
  readonly status: number
  /** The problem's stable code. An answer from a proxy has none. */
  readonly code: string | undefined
  readonly problem: Record<string, unknown>
  readonly headers: IncomingHttpHeaders

  constructor(status: number, headers: IncomingHttpHeaders, body: string) {
    const problem = readProblem(body)
    const moved = status < 400 && headers.location ? ` It points to ${headers.location}.` : ''
    const detail = typeof problem.detail === 'string' ? problem.detail : undefined
    super(detail ?? `The server answered with status ${status}.${moved}`, exitCodeOf(status))
    this.status = status
    this.code = typeof problem.code === 'string' ? problem.code : undefined
    this.problem = problem
    this.headers = headers
  }

  /** How long `Retry-After` asks us to wait, or 0. */
  get retryAfterMs(): number {
    const value = this.headers['retry-after'] ?? ''
    const wait = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()
    return Math.max(wait || 0, 0)
  }
}

/** No answer, or only part of one. The request may or may not have taken effect. */
export class ConnectionError extends CommandError {
  constructor(origin: string, cause: NodeJS.ErrnoException) {
    // Failing on every address of a host gives an error with a code but no message.
    super(`The connection to ${origin} failed: ${cause.message || cause.code}`, EXIT.unavailable)
    this.cause = cause
  }
}

/** Something else answers at the address, and the request was not sent. */
export class NoFacilityError extends CommandError {}

/** Whether the same request may succeed later. */
export function isTransient(error: unknown): boolean {
  return error instanceof ConnectionError || (error instanceof ApiError && isTransientStatus(error.status))
}

export function hasStatus(error: unknown, ...statuses: number[]): error is ApiError {
  return error instanceof ApiError && statuses.includes(error.status)
}

export const hasCode = (error: unknown, ...codes: string[]): error is ApiError =>
  error instanceof ApiError && codes.includes(error.code ?? '')

/** Whether every other file would fail in the same way. */
export const isOutage = (error: unknown): boolean =>
  error instanceof ConnectionError ||
  error instanceof NoFacilityError ||
  hasStatus(error, 429, 502, 503, 504, 507)

/** Whether the request was too large for the facility or a proxy, as opposed to the user's quota. */
export const isOverRequestLimit = (error: unknown): boolean =>
  hasStatus(error, 413) && !hasCode(error, 'quota_exceeded')

function exitCodeOf(status: number): ExitCode {
  if (status === 401 || status === 403) return EXIT.denied
  if (status === 404 || status === 410) return EXIT.notFound
  if (isTransientStatus(status)) return EXIT.unavailable
  return status >= 400 ? EXIT.refused : EXIT.failed
}

function readProblem(body: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(body) }
  } catch {
    return {}
  }
}
