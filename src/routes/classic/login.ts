import * as z from 'zod'
import { instrumentId, userId } from '../../contracts/fields.ts'
import { nameInstrument, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { InstrumentId } from '../../ids.ts'
import { checkAccess } from '../../services/instruments/access.ts'
import { askers, nameAnyone } from '../instruments/access.ts'
import { loadForTicket, newTicket, ticketSeekers } from '../instruments/tickets.ts'

// What the URLs and XML-RPC both offer. Each builds the visit that a walk to the resource would have made.

export async function ticketFor(visit: Visit, service: InstrumentId): Promise<string> {
  const there = { ...visit, ...nameInstrument(visit, service) }
  const loaded = loadForTicket(there)
  return (await newTicket(there, await ticketSeekers.check(there), loaded)).token
}

export const accessQuestion = z.strictObject({
  // Any text, since a name that nobody can have gets a no.
  user_id: z.string().transform((name) => userId.safeParse(name).data ?? name),
  service_id: instrumentId,
})

export async function isAllowed(visit: Visit, question: z.infer<typeof accessQuestion>): Promise<boolean> {
  const there = { ...visit, ...nameInstrument(visit, question.service_id) }
  const asked = { ...there, ...nameAnyone(there, question.user_id) }
  const access = visit.ctx.db.defer(checkAccess(asked.user.sql, question.service_id))
  await askers.check(asked)
  await requireInstrument(asked)
  return (await access.get()).allowed
}
