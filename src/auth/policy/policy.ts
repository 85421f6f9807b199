// Who may do what with accounts, instruments and preferences. Whatever no function here allows is refused.

import type { Scope } from '../../db/enums.ts'
import { type ApplicationId, type InstrumentId, type UserId, withoutVersion } from '../../ids.ts'
import type { Caller, Person, UserCaller } from '../caller.ts'

export const isPerson = (caller: Caller): caller is Person =>
  caller.kind === 'password' || caller.kind === 'session'

/** True for a user in person, or their key with this scope. Never for a ticket, which an instrument holds. */
export const hasScope = (caller: Caller, scope: Scope): caller is UserCaller =>
  isPerson(caller) || (caller.kind === 'key' && caller.scopes.includes(scope))

export const isAdmin = (caller: Caller): boolean => hasScope(caller, 'admin') && caller.admin

const actsAs = (caller: Caller, user: UserId | undefined, scope: Scope): boolean =>
  hasScope(caller, scope) && caller.userId === user

export const mayReadAccount = (caller: Caller, user: UserId | undefined): boolean =>
  isAdmin(caller) || actsAs(caller, user, 'read')

export const mayEditAccount = (caller: Caller, user: UserId | undefined): boolean =>
  isAdmin(caller) || (isPerson(caller) && caller.userId === user)

/** Only in person, or a thief could use a key or ticket to make a credential that survives its revocation. */
export const mayMakeCredentials = (caller: Caller, user: UserId | undefined): boolean =>
  isPerson(caller) && mayEditAccount(caller, user)

/** `manages` says whether the caller's user is now a manager of the instrument in question. */
export const mayManage = (caller: Caller, manages: boolean): boolean =>
  isAdmin(caller) || (hasScope(caller, 'admin') && manages)

/** Who may list the instruments when `PUBLIC_DIRECTORY` is off. */
export const mayReadDirectory = (caller: Caller): boolean =>
  caller.kind !== 'anonymous' && caller.kind !== 'ticket'

export const isKeyOf = (caller: Caller, instrument: InstrumentId): boolean =>
  caller.kind === 'service_key' && caller.serviceId === instrument

export function mayAskAccess(
  caller: Caller,
  question: { user: UserId | undefined; service: InstrumentId; manages: boolean },
): boolean {
  const { user, service: instrument, manages } = question
  if (caller.kind === 'ticket') return caller.userId === user && caller.serviceId === instrument
  const own = actsAs(caller, user, 'read') || actsAs(caller, user, 'tickets')
  return own || isKeyOf(caller, instrument) || mayManage(caller, manages)
}

export const mayIntrospect = (caller: Caller, instrument: InstrumentId): boolean =>
  isAdmin(caller) || isKeyOf(caller, instrument)

export type PreferenceKey =
  | { readonly kind: 'application'; readonly name: ApplicationId }
  | { readonly kind: 'service'; readonly name: InstrumentId }

export function mayUsePreferences(
  caller: Caller,
  use: 'read' | 'write' | 'delete',
  user: UserId | undefined,
  key: PreferenceKey,
): boolean {
  if (caller.kind !== 'ticket') return isAdmin(caller) || actsAs(caller, user, use === 'read' ? use : 'write')
  if (caller.userId !== user || use === 'delete') return false
  if (key.kind === 'service') return key.name === caller.serviceId
  return withoutVersion(key.name) === withoutVersion(caller.application)
}
