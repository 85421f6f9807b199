import * as z from 'zod'
import * as field from '../../contracts/fields.ts'
import { changesOf, instrumentChanges, instrumentIn, seconds } from '../../contracts/instruments/fields.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { directoryReaders, itsKey, managers } from '../../contracts/instruments/rules.ts'
import { savedReply } from '../../contracts/replies.ts'
import { admins } from '../../contracts/rules.ts'
import { json } from '../../http/bodies/body.ts'
import { precondition } from '../../http/conditions.ts'
import { operation } from '../../http/operation.ts'
import { noContent } from '../../http/reply.ts'
import type { Resource } from '../../http/resource.ts'
import * as instruments from '../../services/instruments/instruments.ts'
import { restoreRetired } from '../../services/retired-ids.ts'
import { access } from './access.ts'
import { grants } from './grants.ts'
import { keys } from './keys.ts'
import { revocations } from './revocations.ts'
import { tickets } from './tickets.ts'
import { instrumentOut, instrumentReply } from './view.ts'

const DEFAULT_HEARTBEAT_SECONDS = 300

const heartbeat: Resource<InstrumentVisit> = {
  POST: operation({
    summary: 'Report that the service is up for the next `ttl` seconds',
    allow: itsKey,
    body: json(z.strictObject({ ttl: seconds.default(DEFAULT_HEARTBEAT_SECONDS) })),
    output: instrumentOut,
    handle: async (visit, { body }) =>
      instrumentReply(visit, await instruments.heartbeat(visit.ctx, visit.instrument.id, body.ttl)),
  }),
}

const restore: Resource<InstrumentVisit> = {
  POST: operation({
    summary: 'Bring back a deleted service, without grants or keys',
    allow: admins,
    output: instrumentOut,
    handle: async (visit, { actor }) =>
      instrumentReply(visit, await restoreRetired(visit.ctx, actor, 'service', visit.instrument.row)),
  }),
}

export const instrument: Resource<InstrumentVisit> = {
  versioned: true,
  exports: { access, grants, heartbeat, keys, restore, revocations, tickets },
  GET: operation({
    summary: 'Get a service',
    allow: directoryReaders,
    output: instrumentOut,
    handle: async (visit) => instrumentReply(visit, await requireInstrument(visit)),
  }),
  PUT: operation({
    summary: 'Create or replace a service',
    allow: managers,
    body: json(instrumentIn.extend(field.ignored('id', 'url', 'status', 'last_seen_at', 'created_at'))),
    output: instrumentOut,
    async handle(visit, { actor, body }) {
      const { application, host, port } = body
      const all = { ...changesOf(body), application, host, port }
      const saved = await instruments.putInstrument(
        visit.ctx,
        actor,
        visit.instrument,
        all,
        precondition(visit.request),
      )
      return savedReply(saved.created, instrumentReply(visit, saved.row))
    },
  }),
  PATCH: operation({
    summary: 'Change a service',
    allow: managers,
    body: json(instrumentChanges),
    output: instrumentOut,
    async handle(visit, { actor, body }) {
      const edit = { changes: changesOf(body), precondition: precondition(visit.request) }
      return instrumentReply(
        visit,
        (await instruments.patchInstrument(visit.ctx, actor, visit.instrument.row, edit)).row,
      )
    },
  }),
  DELETE: operation({
    summary: 'Delete a service, and keep its data',
    allow: admins,
    async handle({ ctx, instrument, request }, { actor }) {
      await instruments.deleteInstrument(ctx, actor, instrument.row, precondition(request))
      return noContent()
    },
  }),
}
