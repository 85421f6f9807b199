// The classic interface, for older instrument software: XML-RPC, and URLs that name an operation, such as
// /check_auth. Each applies the same access rules as its counterpart in the main API.

import * as z from 'zod'
import { instrumentId } from '../../contracts/fields.ts'
import { nameInstrument } from '../../contracts/instruments/named-instrument.ts'
import { directoryReaders } from '../../contracts/instruments/rules.ts'
import { itemUrl } from '../../contracts/items/record.ts'
import { listOut, listReply, pageQuery } from '../../contracts/lists.ts'
import { pathId } from '../../contracts/path-ids.ts'
import { NO_STORE } from '../../contracts/replies.ts'
import { signedIn, storers } from '../../contracts/rules.ts'
import { holding, type Visit } from '../../contracts/visit.ts'
import { formOrJson, plainText } from '../../http/bodies/body.ts'
import { operation } from '../../http/operation.ts'
import { param, type Resource, rest } from '../../http/resource.ts'
import { APPLICATION_RULE, type ApplicationId, parseApplicationId } from '../../ids.ts'
import { listInstruments } from '../../services/instruments/instruments.ts'
import { reserve } from '../../services/items/items.ts'
import { instrument } from '../instruments/instrument.ts'
import { instruments } from '../instruments/instruments.ts'
import { ticketSeekers } from '../instruments/tickets.ts'
import { instrumentOut, instrumentView } from '../instruments/view.ts'
import { TAGS } from '../tags.ts'
import { cache } from './cache.ts'
import { accessQuestion, isAllowed, ticketFor } from './login.ts'
import { ticketBody, ticketSenders } from './ticket-body.ts'
import { xmlRpc } from './xml-rpc/endpoint.ts'

/** Adds no line end, since classic clients use the whole body as the value. */
const bare = (value: string, type = 'text/plain'): Response =>
  new Response(value, { headers: { 'Content-Type': type, ...NO_STORE } })

const nameApplication = (visit: Visit, segments: readonly string[]): { application: ApplicationId } => ({
  application: pathId(visit, 'application', parseApplicationId(segments.join('/')), APPLICATION_RULE),
})

const instrumentList: Resource<Visit> = {
  GET: instruments.GET,
  qualifier: rest('application', nameApplication, {
    GET: operation({
      summary: 'List the services that run an application (classic)',
      allow: directoryReaders,
      query: pageQuery,
      output: listOut(instrumentOut),
      load: ({ ctx, application }, { query }) => ctx.db.defer(listInstruments(application, query)),
      handle: async (visit, { loaded }) => listReply(visit, await loaded.get(), instrumentView),
    }),
  }),
}

const instrumentTicket: Resource<Visit> = {
  POST: operation({
    summary: 'Get a ticket, as text, for the service whose id is the body (classic)',
    allow: ticketSeekers,
    body: plainText(instrumentId),
    produces: ['text/plain'],
    handle: async (visit, { body }) => bare(await ticketFor(visit, body)),
  }),
}

const accessCheck: Resource<Visit> = {
  POST: operation({
    summary: 'Ask whether a user may use a service now: true or false (classic)',
    // Who may ask depends on the body, so `isAllowed` checks that once the body has been read.
    allow: signedIn,
    body: formOrJson(accessQuestion),
    output: z.boolean(),
    handle: async (visit, { body }) => bare(String(await isAllowed(visit, body)), 'application/json'),
  }),
}

const cacheLocation: Resource<Visit> = {
  POST: operation({
    summary: 'Reserve an item with a ticket as the body, and get its URL as text (classic)',
    allow: ticketSenders,
    credential: ticketBody,
    produces: ['text/plain'],
    async handle(visit, { credential }) {
      const caller = await storers.check(holding(visit, credential))
      return bare(itemUrl(visit, (await reserve(visit.ctx, caller, {})).row.id))
    },
  }),
}

const CHILDREN: Record<string, Resource<Visit>> = {
  RPC2: xmlRpc,
  cache,
  check_auth: accessCheck,
  get_cache_location: cacheLocation,
  get_service_ticket: instrumentTicket,
  list_services: instrumentList,
  service: { qualifier: param('service', nameInstrument, { versioned: true, GET: instrument.GET }) },
}

/** The root's children that name operations instead of resources. */
export const classic = Object.fromEntries(
  Object.entries(CHILDREN).map(([name, child]) => [name, { ...child, tag: TAGS.classic }]),
)
