// Gathers from D1 what a search needs before it can ask the index, in the trip that checks its credential.

import type { SQL } from 'drizzle-orm'
import { type Caller, userOf } from '../../auth/caller.ts'
import { audience, audiencesOf } from '../../auth/policy/audiences.ts'
import { mayReadMetadata, sharedReader } from '../../auth/policy/item-policy.ts'
import type { IdSql } from '../../auth/policy/rights.ts'
import type { Context } from '../../context.ts'
import type { Ref } from '../../db/database.ts'
import { mapped, type Statement, selectRaw } from '../../db/statement.ts'
import { viewerOf } from '../../index/access.ts'
import { FIND_HEADS, type Head } from '../../index/feed/source.ts'
import type { Index } from '../../index/merging/asking.ts'
import { forbidden } from '../../problem.ts'
import { type Key, wantedUnit } from '../../query/keys.ts'
import {
  placesOf,
  planQuery,
  type Selector,
  type Setting,
  termNames,
  type Vocabulary,
} from '../../query/plan.ts'
import { type Condition, keysOf, simpleOnes } from '../../query/query.ts'
import { findVocabulary } from './vocabulary.ts'

export interface Sort {
  readonly key: Key
  readonly isDescending: boolean
}

export interface Asked {
  readonly conditions: readonly Condition[]
  /** The keys whose values are shown or counted. */
  readonly columns: readonly Key[]
  /** Without one, the newest come first. */
  readonly sort: Sort | undefined
}

export interface Search extends Asked {
  readonly vocabulary: Ref<Vocabulary>
  readonly heads: Ref<Head[]>
  readonly audiences: Ref<string[]>
}

/** Every key that a search names. */
export const keysIn = ({ conditions, columns, sort }: Asked): Key[] => [
  ...keysOf(conditions),
  ...columns,
  ...(sort ? [sort.key] : []),
]

const findAudiences = (user: IdSql): Statement<string[]> =>
  mapped(selectRaw<{ audience: string }>(audiencesOf(user)), (rows) => rows.map((row) => row.audience))

/** Only queues its reads. `auth.presentedUser` is the user whom the request's credential claims to be. */
export function prepareSearch(
  { ctx: { db }, auth }: { readonly ctx: Context; readonly auth: { readonly presentedUser: SQL } },
  { conditions = [], columns = [], sort }: Partial<Asked> = {},
): Search {
  const asked = { conditions, columns, sort }
  return {
    ...asked,
    vocabulary: db.defer(findVocabulary(termNames(keysIn(asked)))),
    heads: db.defer(FIND_HEADS),
    audiences: db.defer(findAudiences(auth.presentedUser)),
  }
}

export interface Opened {
  /** Limited to what the caller may see, and to the matches of the search's conditions. */
  readonly index: Index
  readonly setting: Setting
  readonly selectorOf: (key: Key) => Selector
}

export async function openIndex(ctx: Context, caller: Caller, query: Search): Promise<Opened> {
  const hasWords = simpleOnes(query.conditions).some(({ kind }) => kind === 'words')
  if (!mayReadMetadata(caller) && (hasWords || keysIn(query).some((key) => !key.record))) {
    throw forbidden("A service's key cannot read metadata. It can search by the fields that start with @.")
  }
  const [vocabulary, heads] = await Promise.all([query.vocabulary.get(), query.heads.get()])
  const zone = ctx.config.TIME_ZONE
  const setting = { vocabulary, zone, self: userOf(caller), now: Date.now() }
  const viewer = viewerOf(caller, await audiencesFor(ctx, caller, query))
  return {
    index: {
      shards: ctx.shards,
      heads,
      scope: { viewer, zone, filters: planQuery(query.conditions, setting) },
    },
    setting,
    selectorOf: (key) => ({ places: placesOf(key, vocabulary), unit: wantedUnit(key) }),
  }
}

async function audiencesFor({ db }: Context, caller: Caller, query: Search): Promise<string[]> {
  const reader = sharedReader(caller)
  if (!reader) return []
  // They were read before the credential was checked, so they count only if they are the caller's.
  const presumed = await query.audiences.get()
  return presumed.includes(audience('user', reader)) ? presumed : db.read(findAudiences(reader))
}
