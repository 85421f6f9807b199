// The errors that a caller is told about. The HTTP layer sends each as a problem document.

export interface FieldError {
  /** A JSON pointer into the body, or `/name` for a query parameter. */
  readonly pointer: string
  readonly detail: string
}

interface Extras {
  readonly headers?: Readonly<Record<string, string>>
  /** Further members of the problem document. */
  readonly members?: Readonly<Record<string, unknown>>
  /** For the error log; never shown to the caller. */
  readonly cause?: unknown
  /** Keeps a 5xx out of the error log, because nothing has gone wrong. */
  readonly isRoutine?: boolean
}

/** A failure that the caller may be told about. `code` is stable; the message says what to do. */
export class Problem extends Error {
  readonly status: number
  readonly code: string
  readonly headers: Readonly<Record<string, string>>
  readonly members: Readonly<Record<string, unknown>>
  readonly isRoutine: boolean

  constructor(status: number, code: string, detail: string, extras: Extras = {}) {
    super(detail, { cause: extras.cause })
    this.name = 'Problem'
    this.status = status
    this.code = code
    this.headers = extras.headers ?? {}
    this.members = extras.members ?? {}
    this.isRoutine = extras.isRoutine ?? false
  }
}

export const unreadable = (code: string, detail: string): Problem => new Problem(400, code, detail)

export const forbidden = (detail: string, code = 'forbidden'): Problem => new Problem(403, code, detail)

export const notFound = (detail: string): Problem => new Problem(404, 'not_found', detail)

export const conflict = (code: string, detail: string): Problem => new Problem(409, code, detail)

export function tooLarge(what: string, limitBytes: number, advice = ''): Problem {
  const detail = `${what} is over the limit of ${limitBytes} bytes. ${advice}`.trim()
  return new Problem(413, 'too_large', detail, { members: { limit: limitBytes } })
}

export function invalid(...errors: FieldError[]): Problem {
  const sentences = errors.map(({ pointer, detail }) => (pointer ? `${pointer.slice(1)}: ${detail}` : detail))
  return new Problem(422, 'invalid', sentences.slice(0, 3).join('; '), { members: { errors } })
}

export function unavailable(code: string, detail: string, cause?: unknown): Problem {
  return new Problem(503, code, detail, { headers: { 'Retry-After': '5' }, cause })
}

export function tooMany(code: string, detail: string, waitMs: number): Problem {
  return new Problem(429, code, detail, { headers: { 'Retry-After': String(Math.ceil(waitMs / 1000)) } })
}

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  error instanceof Problem && codes.includes(error.code)

/** Whether the request was refused (4xx). Unlike a 5xx, a refusal leaves no doubt about what took effect. */
export const isRefusal = (error: unknown): error is Problem => error instanceof Problem && error.status < 500
