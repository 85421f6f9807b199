// Looks up the preferences that a path names, and says who may use them.

import type { KnownCaller } from '../../auth/caller.ts'
import { mayUsePreferences, type PreferenceKey } from '../../auth/policy/policy.ts'
import type { Ref } from '../../db/database.ts'
import { precondition } from '../../http/conditions.ts'
import type { Rule } from '../../http/operation.ts'
import {
  findPreference,
  type Preference,
  type PreferenceTarget,
} from '../../services/accounts/preferences.ts'
import { rule } from '../rules.ts'
import type { Visit } from '../visit.ts'
import { nameUser, requireUserId, type UserVisit } from './named-user.ts'

export interface Named {
  readonly key: PreferenceKey
  readonly row: Ref<Preference | undefined>
}
export type PreferenceVisit = UserVisit & Named

export const named = ({ ctx, user }: UserVisit, key: PreferenceKey): Named => ({
  key,
  row: ctx.db.defer(findPreference(user.sql, key)),
})

export const may = (use: 'read' | 'write' | 'delete'): Rule<PreferenceVisit, KnownCaller> =>
  rule(
    use === 'delete' ? 'that user or an admin' : 'that user, their ticket for it, or an admin',
    (caller, { user, key }: PreferenceVisit) => mayUsePreferences(caller, use, user.idFor(caller), key),
  )

export async function targetOf(visit: PreferenceVisit, caller: KnownCaller): Promise<PreferenceTarget> {
  const { key, row, request } = visit
  return { caller, user: await requireUserId(visit), key, row, precondition: precondition(request) }
}

/** Builds the visit that a request for these preferences' own URL would have. */
export function preferencesOf(visit: Visit, user: string, key: PreferenceKey): PreferenceVisit {
  const about = { ...visit, ...nameUser(visit, user) }
  return { ...about, ...named(about, key) }
}
