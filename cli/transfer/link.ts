import type { Api } from '../client/api.ts'
import { ApiError, ConnectionError, hasStatus } from '../client/errors.ts'
import type { RetryOptions } from '../client/retrying.ts'

/** The way to the facility, for the transfer of one file. */
export interface Link {
  readonly api: Api
  readonly retry: RetryOptions
  /** Told how many of the file's bytes are across. */
  readonly onProgress?: (bytes: number) => void
  readonly onWarning: (text: string) => void
}

export const hasCode = (error: unknown, ...codes: string[]): error is ApiError =>
  error instanceof ApiError && codes.includes(error.code ?? '')

/** Whether every other file would fail in the same way. */
export const isOutage = (error: unknown): boolean =>
  error instanceof ConnectionError || hasStatus(error, 429, 502, 503, 504)

/** A limit on one request, the facility's or a proxy's. */
export const isOverRequestLimit = (error: unknown): boolean =>
  hasStatus(error, 413) && !hasCode(error, 'quota_exceeded')
