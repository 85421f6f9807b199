import type { Scope } from '../../db/enums.ts'
import { type ApplicationId, type InstrumentId, type UserId, withoutVersion } from '../../ids.ts'
import type { Caller, Person, UserCaller } from '../caller.ts'

// Who may do what with accounts, services and preferences. Whatever no function here allows is refused.

export const isPerson = (caller: Caller): caller is Person =>
  caller.kind === 'password' || caller.kind === 'session'

/** A user who is present, or their key with this scope. Never a ticket: that is in an instrument's hands. */
export const hasScope = (caller: Caller, scope: Scope): caller is UserCaller =>
  isPerson(caller) || (caller.kind === 'key' && caller.scopes.includes(scope))

export const isAdmin = (caller: Caller): boolean => hasScope(caller, 'admin') && caller.admin

const actsAs = (caller: Caller, user: UserId | undefined, scope: Scope): boolean =>
  hasScope(caller, scope) && caller.userId === user

export const mayReadAccount = (caller: Caller, user: UserId | undefined): boolean =>
  isAdmin(caller) || actsAs(caller, user, 'read')

export const mayEditAccount = (caller: Caller, user: UserId | undefined): boolean =>
  isAdmin(caller) || (isPerson(caller) && caller.userId === user)

/** A stolen key or ticket must not be able to outlive its revocation. */
export const mayMakeCredentials = (caller: Caller, user: UserId | undefined): boolean =>
  isPerson(caller) && mayEditAccount(caller, user)

/** `manages`: whether the caller's user holds the manager's role at that service now. */
export const mayManage = (caller: Caller, manages: boolean): boolean =>
  isAdmin(caller) || (hasScope(caller, 'admin') && manages)

/** For a directory that is not public. */
export const mayReadDirectory = (caller: Caller): boolean =>
  caller.kind !== 'anonymous' && caller.kind !== 'ticket'

export const isKeyOf = (caller: Caller, service: InstrumentId): boolean =>
  caller.kind === 'service_key' && caller.serviceId === service

export function mayAskAccess(
  caller: Caller,
  question: { user: UserId | undefined; service: InstrumentId; manages: boolean },
): boolean {
  const { user, service, manages } = question
  if (caller.kind === 'ticket') return caller.userId === user && caller.serviceId === service
  const own = actsAs(caller, user, 'read') || actsAs(caller, user, 'tickets')
  return own || isKeyOf(caller, service) || mayManage(caller, manages)
}

export const mayIntrospect = (caller: Caller, service: InstrumentId): boolean =>
  isAdmin(caller) || isKeyOf(caller, service)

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
