import * as z from 'zod'
import { nameUser, requireUserId } from '../../contracts/accounts/named-user.ts'
import { timeOut } from '../../contracts/fields.ts'
import { grantIn, role } from '../../contracts/instruments/fields.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { managers } from '../../contracts/instruments/rules.ts'
import { listOut, listReply, pageQuery } from '../../contracts/lists.ts'
import { pathId } from '../../contracts/path-ids.ts'
import { savedReply } from '../../contracts/replies.ts'
import type { Visit } from '../../contracts/visit.ts'
import { json } from '../../http/bodies/body.ts'
import { precondition } from '../../http/conditions.ts'
import { operation } from '../../http/operation.ts'
import { type JsonReply, noContent } from '../../http/reply.ts'
import { param, type Resource } from '../../http/resource.ts'
import { parseGroupId } from '../../ids.ts'
import {
  deleteGrant,
  type Grant,
  type GrantKey,
  getGrant,
  listGrants,
  putGrant,
} from '../../services/instruments/grants.ts'
import { toOptionalRfc3339 } from '../../time.ts'
import { TAGS } from '../tags.ts'

interface Named {
  readonly key: () => Promise<GrantKey>
}

const grantOut = z
  .object({
    url: z.url(),
    service: z.string(),
    user: z.string().optional(),
    group: z.string().optional(),
    role,
    not_before: timeOut.nullable(),
    not_after: timeOut.nullable(),
  })
  .meta({ id: 'Grant' })
type GrantOut = z.infer<typeof grantOut>

const grantView = ({ origin }: Visit, row: Grant): GrantOut => ({
  url: `${origin}/services/${row.serviceId}/grants/${row.kind}s/${row.granteeId}`,
  service: row.serviceId,
  [row.kind]: row.granteeId,
  role: row.role,
  not_before: toOptionalRfc3339(row.notBefore),
  not_after: toOptionalRfc3339(row.notAfter),
})

const grantReply = (visit: Visit, row: Grant): JsonReply<GrantOut> => ({
  json: grantView(visit, row),
  etag: row.version,
})

const grant: Resource<InstrumentVisit & Named> = {
  versioned: true,
  GET: operation({
    summary: 'Get a grant',
    allow: managers,
    output: grantOut,
    handle: async (visit) => grantReply(visit, await getGrant(visit.ctx, await visit.key())),
  }),
  PUT: operation({
    summary: 'Grant the use or the management of the service',
    allow: managers,
    body: json(grantIn),
    output: grantOut,
    async handle(visit, { actor, body }) {
      const given = { role: body.role, notBefore: body.not_before, notAfter: body.not_after }
      const saved = await putGrant(visit.ctx, actor, await visit.key(), given, precondition(visit.request))
      return savedReply(saved.created, grantReply(visit, saved.row))
    },
  }),
  DELETE: operation({
    summary: 'Take a grant away, and with it the tickets that rest on it',
    allow: managers,
    async handle({ ctx, key, request }, { actor }) {
      await deleteGrant(ctx, actor, await key(), precondition(request))
      return noContent()
    },
  }),
}

function ofUser(visit: InstrumentVisit, segment: string): Named {
  const named = { ...visit, ...nameUser(visit, segment) }
  return {
    key: async () => ({
      serviceId: visit.instrument.id,
      kind: 'user',
      granteeId: await requireUserId(named),
    }),
  }
}

function ofGroup(visit: InstrumentVisit, segment: string): Named {
  const granteeId = pathId(visit, 'group id', parseGroupId(segment))
  return { key: async () => ({ serviceId: visit.instrument.id, kind: 'group', granteeId }) }
}

export const grants: Resource<InstrumentVisit> = {
  tag: TAGS.authorization,
  exports: {
    users: { lookup: param('user', ofUser, grant) },
    groups: { lookup: param('group', ofGroup, grant) },
  },
  GET: operation({
    summary: "List the service's grants",
    allow: managers,
    query: pageQuery,
    output: listOut(grantOut),
    load: ({ ctx, instrument }, { query }) => ctx.db.defer(listGrants(instrument.id, query)),
    async handle(visit, { loaded }) {
      await requireInstrument(visit)
      return listReply(visit, await loaded.get(), grantView)
    },
  }),
}
