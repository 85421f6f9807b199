// The access rules that all features use, and the helpers that make a rule from a function of
// src/auth/policy.

import { type Caller, type KnownCaller, unauthenticated } from '../auth/caller.ts'
import { mayStore } from '../auth/policy/item-policy.ts'
import { isAdmin, isPerson } from '../auth/policy/policy.ts'
import type { Rule } from '../http/operation.ts'
import { OPTIONAL_CREDENTIAL } from '../http/wire.ts'
import { forbidden } from '../problem.ts'
import type { Visit } from './visit.ts'

/** Lets everyone in without checking the credential, so even an invalid one passes. */
export const anyone: Rule<Visit, undefined> = { who: 'anyone', schemes: ['none'], check: () => undefined }

export async function knownCaller({ auth }: Visit): Promise<KnownCaller> {
  const caller = await auth.caller()
  if (caller.kind !== 'anonymous') return caller
  throw unauthenticated(
    'unauthenticated',
    'Send a password with Basic, or a session, key or ticket as Bearer.',
  )
}

export const signedIn: Rule<Visit, KnownCaller> = { who: 'any valid credential', check: knownCaller }

/** Makes a rule that answers 401 without a credential, and 403 if `allows` refuses the caller. */
export function rule<V extends Visit, Actor extends KnownCaller>(
  who: string,
  allows: (caller: KnownCaller, visit: V) => caller is Actor,
): Rule<V, Actor>
export function rule<V extends Visit>(
  who: string,
  allows: (caller: KnownCaller, visit: V) => boolean | Promise<boolean>,
): Rule<V, KnownCaller>
export function rule<V extends Visit>(
  who: string,
  allows: (caller: KnownCaller, visit: V) => boolean | Promise<boolean>,
): Rule<V, KnownCaller> {
  return {
    who,
    async check(visit) {
      const caller = await knownCaller(visit)
      if (await allows(caller, visit)) return caller
      throw forbidden(`This is for ${who}.${limitOf(caller)}`)
    },
  }
}

/** Like `rule`, but `allows` may also admit a caller who sends no credential. */
export function whoever(who: string, allows: (caller: Caller) => boolean): Rule<Visit, Caller> {
  const otherwise = rule(who, allows)
  return {
    who,
    schemes: OPTIONAL_CREDENTIAL,
    async check(visit) {
      const caller = await visit.auth.caller()
      return allows(caller) ? caller : otherwise.check(visit)
    },
  }
}

function limitOf(caller: KnownCaller): string {
  if (caller.kind === 'key') return ` You sent a key with the scopes ${caller.scopes.join(', ')}.`
  return caller.kind === 'ticket' ? ` You sent a ticket, which is confined to ${caller.serviceId}.` : ''
}

export const admins = rule('an admin', isAdmin)

export const adminsInPerson = rule(
  "an admin's password or session",
  (caller) => isPerson(caller) && isAdmin(caller),
)

export const storers = rule('a credential that may write', mayStore)
