// The settings that applications and instruments store for each user, as small documents in D1.

import { and, eq, getTableColumns, gt, type SQL, sql } from 'drizzle-orm'
import type { KnownCaller } from '../../auth/caller.ts'
import { mayUsePreferences, type PreferenceKey } from '../../auth/policy/policy.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import type { IdSql } from '../../auth/policy/rights.ts'
import type { Context } from '../../context.ts'
import type { Ref } from '../../db/database.ts'
import { lookUp } from '../../db/look-up.ts'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { prepared } from '../../db/prepared.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import { preferences } from '../../db/schema/accounts.ts'
import { all, must, orm, run, type Statement } from '../../db/statement.ts'
import { type Content, largestMerge, mergePatch } from '../../formats/merge-patch.ts'
import type { UserId } from '../../ids.ts'
import { conflict, notFound, type Problem, tooLarge } from '../../problem.ts'
import type { Saved } from '../edits.ts'
import { mustExist } from '../retired-ids.ts'
import { requireRoom } from '../room.ts'

export const MAX_PREFERENCE_BYTES = 256 * 1024
// Preferences live in D1, which all users share and which cannot grow past 10 GB.
export const MAX_PREFERENCES_PER_USER = 200

export type Preference = typeof preferences.$inferSelect
export type PreferenceSummary = Omit<Preference, 'base64'>

export interface PreferenceTarget {
  readonly caller: KnownCaller
  readonly user: UserId
  readonly key: PreferenceKey
  readonly row: Ref<Preference | undefined>
  readonly precondition: Precondition
}

const ofUser = (user: IdSql): SQL => sql`${preferences.userId} = ${user}`

const byKey = (
  user: IdSql,
  { kind, name }: PreferenceKey | Record<keyof PreferenceKey, SQL>,
): SQL | undefined => and(ofUser(user), eq(preferences.kind, kind), eq(preferences.name, name))

const onePreference = prepared((user: SQL, kind: SQL, name: SQL) =>
  lookUp(getTableColumns(preferences), sql`from ${preferences} where ${byKey(user, { kind, name })}`),
)

export const findPreference = (user: IdSql, key: PreferenceKey): Statement<Preference | undefined> =>
  onePreference(user, key.kind, key.name)

export function listPreferences(
  user: IdSql,
  kind: PreferenceKey['kind'],
  { limit, cursor = '' }: PageRequest,
): Statement<Page<PreferenceSummary>> {
  const { base64: _content, ...summary } = getTableColumns(preferences)
  const listed = and(ofUser(user), eq(preferences.kind, kind), gt(preferences.name, cursor))
  const query = orm.select(summary).from(preferences).where(listed).orderBy(preferences.name)
  return paged(all(query.limit(limit + 1)), limit, ({ name }) => name)
}

export function requirePreference(preference: Preference | undefined): Preference {
  if (!preference) throw notFound('No preferences are set here. Each version of an application has its own.')
  return preference
}

export const contentOf = ({ base64, contentType }: Preference): Content => ({
  bytes: Buffer.from(base64, 'base64'),
  contentType,
})

export const putPreference = (
  ctx: Context,
  target: PreferenceTarget,
  content: Content,
): Promise<Saved<Preference>> => save(ctx, target, () => content)

export const patchPreference = (
  ctx: Context,
  target: PreferenceTarget,
  patch: Uint8Array,
): Promise<Saved<Preference>> =>
  save(ctx, target, (current) => {
    const before = contentOf(requirePreference(current))
    if (!mayReadBack(target) && largestMerge(before, patch) > MAX_PREFERENCE_BYTES) throw resultTooLarge()
    return mergePatch(before, patch)
  })

export const mayReadBack = ({ caller, user, key }: PreferenceTarget): boolean =>
  mayUsePreferences(caller, 'read', user, key)

const resultTooLarge = (): Problem => tooLarge('The result', MAX_PREFERENCE_BYTES)

function save(
  ctx: Context,
  { caller, user, key, row, precondition }: PreferenceTarget,
  contentAfter: (current: Preference | undefined) => Content,
): Promise<Saved<Preference>> {
  return revise(row, async (current) => {
    precondition(current?.version)
    const { bytes, contentType } = contentAfter(current)
    if (bytes.length > MAX_PREFERENCE_BYTES) throw resultTooLarge()
    await requireRoom(ctx)
    const content = { contentType, size: bytes.length, base64: Buffer.from(bytes).toString('base64') }
    const preference = { userId: user, ...key, ...content, version: newVersion(), updatedAt: Date.now() }
    const write = current
      ? [run(orm.update(preferences).set(preference).where(byKey(user, key)))]
      : [...mustHaveRoom(user, key), run(orm.insert(preferences).values(preference))]
    await ctx.db.commit(
      ...recheck(caller),
      unchanged(preferences.version, byKey(user, key), current?.version),
      ...write,
    )
    return { row: preference, created: !current }
  })
}

function mustHaveRoom(user: UserId, key: PreferenceKey): Statement<void>[] {
  return [
    mustExist('user', user),
    ...(key.kind === 'service' ? [mustExist('service', key.name)] : []),
    must(sql`(select count(*) from ${preferences} where ${ofUser(user)}) < ${MAX_PREFERENCES_PER_USER}`, () =>
      conflict(
        'too_many_preferences',
        `A user can have ${MAX_PREFERENCES_PER_USER} sets. Delete an old one.`,
      ),
    ),
  ]
}

export function deletePreference(
  ctx: Context,
  { caller, user, key, row, precondition }: PreferenceTarget,
): Promise<void> {
  return revise(row, async (current) => {
    const { version } = requirePreference(current)
    precondition(version)
    await ctx.db.commit(
      ...recheck(caller),
      unchanged(preferences.version, byKey(user, key), version),
      run(orm.delete(preferences).where(byKey(user, key))),
    )
  })
}
