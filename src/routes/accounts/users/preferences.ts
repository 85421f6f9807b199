import * as z from 'zod'
import { presentedToken } from '../../../auth/credentials/authorization-header.ts'
import type { PreferenceKey } from '../../../auth/policy/policy.ts'
import {
  may,
  type Named,
  named,
  type PreferenceVisit,
  preferencesOf,
  targetOf,
} from '../../../contracts/accounts/named-preference.ts'
import { requireUserId, type UserVisit } from '../../../contracts/accounts/named-user.ts'
import { accountReaders } from '../../../contracts/accounts/rules.ts'
import { contentReply, declaredType } from '../../../contracts/content.ts'
import { timeOut, withheldOut } from '../../../contracts/fields.ts'
import { listOut, listReply, pageQuery } from '../../../contracts/lists.ts'
import { mergePatchBody } from '../../../contracts/patch-body.ts'
import { pathId } from '../../../contracts/path-ids.ts'
import { savedReply } from '../../../contracts/replies.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { bytes } from '../../../http/bodies/body.ts'
import { type Operation, operation } from '../../../http/operation.ts'
import { type JsonReply, noContent } from '../../../http/reply.ts'
import { param, type Resource, rest } from '../../../http/resource.ts'
import { ANY_TYPE } from '../../../http/wire.ts'
import { APPLICATION_RULE, parseApplicationId, parseInstrumentId } from '../../../ids.ts'
import * as preferences from '../../../services/accounts/preferences.ts'
import { findUser } from '../../../services/accounts/users.ts'
import type { Saved } from '../../../services/edits.ts'
import { UNKNOWN_TYPE } from '../../../services/items/bytes/item-bytes.ts'
import { requireExisting } from '../../../services/retired-ids.ts'
import { toRfc3339 } from '../../../time.ts'
import { ticketBody, ticketSenders } from '../../classic/ticket-body.ts'
import { TAGS } from '../../tags.ts'

const summaryOut = z
  .object({
    url: z.url(),
    application: z.string().optional(),
    service: z.string().optional(),
    content_type: z.string(),
    size: z.int(),
    updated_at: timeOut,
    withheld: withheldOut,
  })
  .meta({ id: 'Preferences' })
type SummaryOut = z.infer<typeof summaryOut>

const summaryView = ({ origin }: Visit, row: preferences.PreferenceSummary): SummaryOut => ({
  url: `${origin}/users/${row.userId}/${row.kind === 'service' ? 'service-prefs' : 'prefs'}/${row.name}`,
  [row.kind]: row.name,
  content_type: row.contentType,
  size: row.size,
  updated_at: toRfc3339(row.updatedAt),
})

const summaryReply = (visit: Visit, { row, created }: Saved<preferences.Preference>): JsonReply<SummaryOut> =>
  savedReply(created, { json: summaryView(visit, row), etag: row.version })

// Hidden from a key that may not read. The size after a patch would reveal which members the document had,
// and how long they were.
const WITHHELD = { size: 0, content_type: '', withheld: ['size', 'content_type'] }

async function storedReply({ row }: PreferenceVisit): Promise<Response> {
  const stored = preferences.requirePreference(await row.get())
  return contentReply(preferences.contentOf(stored).bytes, stored.contentType, stored.version)
}

const preference: Resource<PreferenceVisit> = {
  versioned: true,
  GET: operation({
    summary: 'Get preferences, as they were stored',
    produces: [ANY_TYPE],
    allow: may('read'),
    handle: storedReply,
  }),
  PUT: operation({
    summary: 'Store preferences of any type',
    allow: may('write'),
    body: bytes('A set of preferences', preferences.MAX_PREFERENCE_BYTES),
    output: summaryOut,
    async handle(visit, { actor, body }) {
      const content = { bytes: body, contentType: declaredType(visit.request) ?? UNKNOWN_TYPE }
      return summaryReply(
        visit,
        await preferences.putPreference(visit.ctx, await targetOf(visit, actor), content),
      )
    },
  }),
  PATCH: operation({
    summary: 'Change JSON preferences with a merge patch',
    status: [200, 201],
    allow: may('write'),
    body: mergePatchBody(preferences.MAX_PREFERENCE_BYTES),
    output: summaryOut,
    async handle(visit, { actor, body }) {
      const target = await targetOf(visit, actor)
      const reply = summaryReply(visit, await preferences.patchPreference(visit.ctx, target, body))
      return preferences.mayReadBack(target) ? reply : { ...reply, json: { ...reply.json, ...WITHHELD } }
    },
  }),
  DELETE: operation({
    summary: 'Delete preferences',
    allow: may('delete'),
    async handle(visit, { actor }) {
      await preferences.deletePreference(visit.ctx, await targetOf(visit, actor))
      return noContent()
    },
  }),
}

const readWithTicket: Operation<PreferenceVisit> = operation({
  summary: 'Get preferences with a ticket as the body (classic)',
  allow: ticketSenders,
  credential: ticketBody,
  produces: [ANY_TYPE],
  // Present the ticket before the access rule of /users runs, or that rule would check the headers instead.
  load: ({ auth }, { credential }) => auth.present(presentedToken(credential)),
  async handle(visit) {
    // Look the user up again, because the first lookup resolved `me` from the headers and not the ticket.
    const asked = preferencesOf(visit, await requireUserId(visit), visit.key)
    await may('read').check(asked)
    return storedReply(asked)
  },
})

const listing = (kind: PreferenceKey['kind']): Operation<UserVisit> =>
  operation({
    summary: `List the ${kind}s that a user has preferences for`,
    allow: accountReaders,
    query: pageQuery,
    output: listOut(summaryOut),
    load: ({ ctx, user }, { query }) => ({
      owner: ctx.db.defer(findUser(user.sql)),
      page: ctx.db.defer(preferences.listPreferences(user.sql, kind, query)),
    }),
    async handle(visit, { loaded }) {
      requireExisting('user', await loaded.owner.get())
      return listReply(visit, await loaded.page.get(), summaryView)
    },
  })

function nameApplication(visit: UserVisit, segments: readonly string[]): Named {
  const name = pathId(visit, 'application', parseApplicationId(segments.join('/')), APPLICATION_RULE)
  return named(visit, { kind: 'application', name })
}

const nameInstrumentPreference = (visit: UserVisit, segment: string): Named =>
  named(visit, { kind: 'service', name: pathId(visit, 'service id', parseInstrumentId(segment)) })

export const applicationPreferences: Resource<UserVisit> = {
  tag: TAGS.preferences,
  tail: rest('application', nameApplication, { ...preference, POST: readWithTicket }),
  GET: listing('application'),
}

export const instrumentPreferences: Resource<UserVisit> = {
  tag: TAGS.preferences,
  lookup: param('service', nameInstrumentPreference, preference),
  GET: listing('service'),
}
