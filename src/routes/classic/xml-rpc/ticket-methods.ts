// The XML-RPC methods whose first parameter is a ticket: storing, searching and preferences.

import { isUtf8 } from 'node:buffer'
import * as z from 'zod'
import {
  may,
  type PreferenceVisit,
  preferencesOf,
  targetOf,
} from '../../../contracts/accounts/named-preference.ts'
import { applicationId } from '../../../contracts/fields.ts'
import { itemName } from '../../../contracts/items/fields.ts'
import { searchers } from '../../../contracts/search/rules.ts'
import { holding, type Visit } from '../../../contracts/visit.ts'
import type { Content } from '../../../formats/merge-patch.ts'
import { faultOf } from '../../../formats/read-document.ts'
import { type ApplicationId, ME } from '../../../ids.ts'
import { Problem, tooLarge, unreadable } from '../../../problem.ts'
import { type Condition, parseQuery } from '../../../query/query.ts'
import { contentOf, putPreference } from '../../../services/accounts/preferences.ts'
import { UNKNOWN_TYPE } from '../../../services/items/bytes/item-bytes.ts'
import { analyse, type Document } from '../../../services/items/metadata/documents.ts'
import { prepareSearch } from '../../../services/search/prepare.ts'
import { search } from '../../../services/search/search.ts'
import { MAX_METADATA_BYTES } from '../../../shared/pairing.ts'
import { newCacheLocation } from '../cache.ts'
import { type Method, method } from './method.ts'
import { toJson, type Value } from './read.ts'
import { fitsXml } from './write.ts'

// The answer is one XML document, which is built in memory.
const MAX_MATCHES = 10_000

const ticket = z.string()
const textOrBytes = z.union([z.string(), z.instanceof(Uint8Array)], 'must be a string or base64')
const struct = z.custom<Map<string, Value>>((value) => value instanceof Map)

async function documentOf(
  { ctx }: Visit,
  metadata: string | Uint8Array | Map<string, Value> = '',
): Promise<Document | undefined> {
  const isStruct = metadata instanceof Map
  if ((isStruct ? metadata.size : metadata.length) === 0) return undefined
  const bytes = Buffer.from(isStruct ? toJson(metadata) : metadata)
  if (bytes.length > MAX_METADATA_BYTES) throw tooLarge('A metadata document', MAX_METADATA_BYTES)
  try {
    return await analyse(ctx, bytes, isStruct ? 'application/json' : undefined)
  } catch (error) {
    if (!(error instanceof Problem) || error.code !== 'bad_metadata') throw error
    throw unreadable(error.code, `${faultOf(error)} Correct it, or send it as a string in a struct.`)
  }
}

function parseConditions(queries: string[]): Condition[] {
  // Parse each query separately, so that the word "V" does not become the unit of a number before it.
  const conditions = queries.flatMap((query) => parseQuery(query))
  // Parse them together too, only to apply the limits on the size of a query to the whole.
  parseQuery(queries.join(' '))
  return conditions
}

/** Returns every match or fails, because the client would mistake a partial list for a complete one. */
async function allMatches(visit: Visit, conditions: Condition[]): Promise<string[]> {
  const prepared = prepareSearch(visit, { conditions })
  const { rows, next } = await search(visit.ctx, await searchers.check(visit), prepared, {
    limit: MAX_MATCHES,
  })
  if (!next) return rows.map(({ item }) => item.id)
  const detail = 'There are too many matches for one call. Add a condition, or page through GET /data.'
  throw new Problem(413, 'too_many_results', detail)
}

const ownPreferences = (visit: Visit, token: string, name: ApplicationId): PreferenceVisit =>
  preferencesOf(holding(visit, token), ME, { kind: 'application', name })

/** Returns a string if XML can carry the content exactly and it was not stored as base64. Otherwise bytes. */
function textIfExact({ bytes, contentType }: Content): string | Uint8Array {
  if (contentType === UNKNOWN_TYPE || !isUtf8(bytes)) return bytes
  const text = Buffer.from(bytes).toString()
  return fitsXml(text) ? text : bytes
}

export const ticketMethods: Record<string, Method> = {
  get_cache_location: method({
    help: 'Reserves an item, and gives a secret URL that takes one PUT of its bytes. The name is optional.',
    signatures: (['struct', 'string', 'base64'] as const).flatMap((type) => [
      ['string', 'string', type],
      ['string', 'string', type, 'string'],
    ]),
    params: z.object({
      ticket,
      metadata: z.union([textOrBytes, struct], 'must be a struct, a string or base64').optional(),
      name: itemName.optional(),
    }),
    run: (visit, { ticket, metadata, name }) =>
      newCacheLocation(holding(visit, ticket), name, () => documentOf(visit, metadata)),
  }),

  search: method({
    help: 'Gives the ids of all items that meet every condition, newest first. Takes any number of conditions.',
    signatures: [
      ['array', 'string'],
      ['array', 'string', 'string'],
      ['array', 'string', 'array'],
    ],
    params: z.object({ ticket, conditions: z.array(z.string()) }),
    variadic: true,
    run: (visit, { ticket, conditions }) => allMatches(holding(visit, ticket), parseConditions(conditions)),
  }),

  get_preferences: method({
    help: "Gives the user's preferences for the application, or an empty string if there are none.",
    signatures: [
      ['string', 'string', 'string'],
      ['base64', 'string', 'string'],
    ],
    params: z.object({ ticket, application: applicationId }),
    async run(visit, { ticket, application }) {
      const own = ownPreferences(visit, ticket, application)
      await may('read').check(own)
      const stored = await own.row.get()
      return stored ? textIfExact(contentOf(stored)) : ''
    },
  }),

  set_preferences: method({
    help: "Replaces the user's preferences for the application.",
    signatures: [
      ['boolean', 'string', 'string', 'string'],
      ['boolean', 'string', 'string', 'base64'],
    ],
    params: z.object({ ticket, application: applicationId, data: textOrBytes }),
    async run(visit, { ticket, application, data }) {
      const own = ownPreferences(visit, ticket, application)
      const target = await targetOf(own, await may('write').check(own))
      const contentType = typeof data === 'string' ? 'text/plain; charset=utf-8' : UNKNOWN_TYPE
      await putPreference(visit.ctx, target, { bytes: Buffer.from(data), contentType })
      return true
    },
  }),
}
