// Sorts the errors of D1 and R2 by their messages, to decide whether to retry and what to tell the caller.

import { Problem, unavailable } from '../problem.ts'

/**
 * After either kind, the call may or may not have taken effect. A retry may cure a `passing` (transient)
 * failure, but makes an overload worse.
 */
export type Failure = 'passing' | 'overload'

/** A call is made at most this often. */
export const MAX_TRIES = 3

// SQLite quotes values in its messages, and a user may have chosen the value. So a phrase counts only if
// nothing but plain words precede it, and never in a message from SQLite.
const opening = (...phrases: string[]): RegExp =>
  new RegExp(`^(?:\\w+: )?[\\w ]*(?:${phrases.join('|')})`, 'i')

const OVERLOAD = opening(
  'overloaded',
  'exceeded timeout',
  "(?:DB's isolate )?exceeded its (?:memory|CPU time) limit",
  'Too many (?:API requests|subrequests)',
)
const PASSING = opening(
  'Network connection lost',
  'storage caused object to be reset',
  'reset because its code was updated',
  'transient issue on remote node',
  "(?:Can't read from request stream because )?client disconnected",
  'internal error; reference',
  'Currently processing a long-running (?:export|import)',
)

// An unspecified error, an internal one, a service that is unavailable, and two writes to a key in a second.
const PASSING_R2_CODES = [0, 10001, 10043, 10058]

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : '')

export function d1Failure(error: unknown): Failure | undefined {
  return messageOf(error).includes('SQLITE_') ? undefined : platformFailure(error)
}

// D1's messages, and SQLite's message for a full disk under a local facility.
const FULL = opening('Exceeded maximum (?:DB size|account storage)', 'database or disk is full')

export const isDatabaseFull = (error: unknown): boolean => FULL.test(messageOf(error))

export function facilityFull(cause?: unknown): Problem {
  const detail = "The facility's database is full, so this was not stored. Keep your copy, and tell an admin."
  return new Problem(507, 'facility_full', detail, { cause })
}

export function r2Failure(error: unknown): Failure | undefined {
  const code = /\((0|\d{5})\)$/.exec(messageOf(error))?.[1]
  if (code === undefined) return platformFailure(error)
  return PASSING_R2_CODES.includes(Number(code)) ? 'passing' : undefined
}

function platformFailure(error: unknown): Failure | undefined {
  if (OVERLOAD.test(messageOf(error))) return 'overload'
  return PASSING.test(messageOf(error)) ? 'passing' : undefined
}

export function storageProblem(store: 'D1' | 'R2', failure: Failure, cause: unknown): Problem {
  const advice = 'Keep your copy, and try again shortly. A change may have been made all the same.'
  return failure === 'overload'
    ? unavailable('storage_overloaded', `${store} is overloaded. ${advice}`, cause)
    : unavailable('storage_unavailable', `${store} does not answer. ${advice}`, cause)
}

/** Partly random, since one reset fails many requests at the same moment. */
export const pause = (failedTries: number, atLeastMs = 0): Promise<void> =>
  scheduler.wait(atLeastMs + 10 * 5 ** failedTries * (0.5 + Math.random()))
