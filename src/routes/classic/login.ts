// Getting a ticket and checking access, for both the classic URLs and XML-RPC. Each function builds the visit
// that the main API's route would have, so that the same access rule applies.

import * as z from 'zod'
import { instrumentId, userId } from '../../contracts/fields.ts'
import { nameInstrument, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { InstrumentId } from '../../ids.ts'
import { checkAccess } from '../../services/instruments/access.ts'
import { askers, nameAnyone } from '../instruments/access.ts'
import { loadForTicket, newTicket, ticketSeekers } from '../instruments/tickets.ts'

export async function ticketFor(visit: Visit, instrument: InstrumentId): Promise<string> {
  const there = { ...visit, ...nameInstrument(visit, instrument) }
  const loaded = loadForTicket(there)
  return (await newTicket(there, await ticketSeekers.check(there), loaded)).token
}

export const accessQuestion = z.strictObject({
  // Accepts any text, because a malformed user name must get the answer "no" and not an error.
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
