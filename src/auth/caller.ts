// The kinds of caller, one for each kind of credential, and the errors for a credential that is refused.

import type { Scope } from '../db/enums.ts'
import type { ApplicationId, InstrumentId, UserId } from '../ids.ts'
import { forbidden, Problem } from '../problem.ts'

interface Account {
  readonly userId: UserId
  /** Whether the account is an admin's. Ask the policy whether this credential carries that right. */
  readonly admin: boolean
}

export interface PasswordCaller extends Account {
  readonly kind: 'password'
  readonly passwordHash: string
}

export interface SessionCaller extends Account {
  readonly kind: 'session'
  readonly credentialId: string
}

interface KeyCaller extends Account {
  readonly kind: 'key'
  readonly credentialId: string
  readonly scopes: readonly Scope[]
}

interface TicketCaller {
  readonly kind: 'ticket'
  readonly credentialId: string
  readonly userId: UserId
  readonly serviceId: InstrumentId
  readonly application: ApplicationId
  readonly dataAccess: 'own' | 'all'
}

interface InstrumentCaller {
  readonly kind: 'service_key'
  readonly credentialId: string
  readonly serviceId: InstrumentId
}

/** A user acting in person, by password or session. No other caller may create credentials. */
export type Person = PasswordCaller | SessionCaller
export type UserCaller = Person | KeyCaller
export type KnownCaller = UserCaller | TicketCaller | InstrumentCaller
export type Caller = KnownCaller | { readonly kind: 'anonymous' }

export const ANONYMOUS: Caller = { kind: 'anonymous' }

export const userOf = (caller: Caller): UserId | null => ('userId' in caller ? caller.userId : null)

export const instrumentOf = (caller: Caller): InstrumentId | null =>
  'serviceId' in caller ? caller.serviceId : null

export const credentialOf = (caller: Caller): string | null =>
  'credentialId' in caller ? caller.credentialId : null

export const BEARER_CHALLENGE = 'Bearer realm="Matisse"'

export function unauthenticated(code: string, detail: string): Problem {
  const challenge = `Basic realm="Matisse", charset="UTF-8", ${BEARER_CHALLENGE}`
  return new Problem(401, code, detail, { headers: { 'WWW-Authenticate': challenge } })
}

export const deadToken = (): Problem =>
  unauthenticated(
    'invalid_token',
    'The session, key or ticket is unknown, expired or revoked. Get a new one.',
  )

export const crossSite = (): Problem =>
  forbidden('This request may have come from another site, so nothing was changed.', 'cross_site')
