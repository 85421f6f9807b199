import ipaddr from 'ipaddr.js'
import * as z from 'zod'
import * as field from '../../contracts/fields.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { directoryReaders, itsKey, managers } from '../../contracts/instruments/rules.ts'
import { savedReply } from '../../contracts/replies.ts'
import { admins } from '../../contracts/rules.ts'
import { json } from '../../http/bodies/body.ts'
import { precondition } from '../../http/conditions.ts'
import { operation } from '../../http/operation.ts'
import { noContent } from '../../http/reply.ts'
import type { Resource } from '../../http/resource.ts'
import type { Changes } from '../../services/edits.ts'
import * as directory from '../../services/instruments/instruments.ts'
import { restoreRetired } from '../../services/retired-ids.ts'
import { access } from './access.ts'
import { grants } from './grants.ts'
import { keys } from './keys.ts'
import { revocations } from './revocations.ts'
import { tickets } from './tickets.ts'
import { instrumentOut, instrumentReply } from './view.ts'

// A retired signing key stays published, and a revoked ticket listed, for as long as a ticket can last.
const MAX_TTL_SECONDS = 30 * 86_400
const DEFAULT_HEARTBEAT_SECONDS = 300

const seconds = z.int().min(1).max(MAX_TTL_SECONDS).describe('In seconds.')
const { INSTRUMENT_DEFAULTS } = directory

const isHost = (text: string): boolean =>
  /^[\p{L}\p{N}._-]+$/u.test(text) || ipaddr.IPv6.isValid(text.replace(/^\[(.*)\]$/, '$1'))

export const instrumentIn = z.strictObject({
  application: field.applicationId,
  host: z.string().max(253).refine(isHost, 'must be a host name or an address, without scheme, port or path'),
  port: z.int().min(1).max(65_535),
  title: field.line(200).nullish(),
  description: field.paragraphs(10_000).nullish(),
  open: field.resettable(z.boolean(), INSTRUMENT_DEFAULTS.open),
  max_ticket_ttl: field.resettable(seconds, INSTRUMENT_DEFAULTS.maxTicketTtl),
  data_access: field.resettable(z.enum(['own', 'all']), INSTRUMENT_DEFAULTS.dataAccess),
})
const instrumentChanges = instrumentIn.partial()

export function changesOf(body: z.infer<typeof instrumentChanges>): Changes<directory.InstrumentFields> {
  const { application, host, port, title, description, open } = body
  const limits = { maxTicketTtl: body.max_ticket_ttl, dataAccess: body.data_access }
  return { application, host, port, title, description, open, ...limits }
}

const heartbeat: Resource<InstrumentVisit> = {
  POST: operation({
    summary: 'Report that the service is up for the next `ttl` seconds',
    allow: itsKey,
    body: json(z.strictObject({ ttl: seconds.default(DEFAULT_HEARTBEAT_SECONDS) })),
    output: instrumentOut,
    handle: async (visit, { body }) =>
      instrumentReply(visit, await directory.heartbeat(visit.ctx, visit.instrument.id, body.ttl)),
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
      const saved = await directory.putInstrument(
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
        (await directory.patchInstrument(visit.ctx, actor, visit.instrument.row, edit)).row,
      )
    },
  }),
  DELETE: operation({
    summary: 'Delete a service, and keep its data',
    allow: admins,
    async handle({ ctx, instrument, request }, { actor }) {
      await directory.deleteInstrument(ctx, actor, instrument.row, precondition(request))
      return noContent()
    },
  }),
}
