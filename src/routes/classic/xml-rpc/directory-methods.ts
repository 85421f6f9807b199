// The XML-RPC methods that take no ticket: the directory of instruments, signing in, and the access check.

import * as z from 'zod'
import { presentedPassword } from '../../../auth/credentials/authorization-header.ts'
import { applicationId, instrumentId } from '../../../contracts/fields.ts'
import { nameInstrument, requireInstrument } from '../../../contracts/instruments/named-instrument.ts'
import { directoryReaders } from '../../../contracts/instruments/rules.ts'
import { MAX_LIMIT } from '../../../contracts/lists.ts'
import { presenting } from '../../../contracts/visit.ts'
import { type Instrument, listInstruments } from '../../../services/instruments/instruments.ts'
import { accessQuestion, isAllowed, ticketFor } from '../login.ts'
import { type Method, method } from './method.ts'
import type { Answer } from './write.ts'

const instrumentStruct = ({ id, application, host, port }: Instrument): Answer => ({
  service_id: id,
  application_id: application,
  host,
  port,
})

export const directoryMethods: Record<string, Method> = {
  list_services: method({
    help: 'Lists the services, or only those that run the application.',
    signatures: [['array'], ['array', 'string']],
    // A client without optional parameters sends an empty string.
    params: z.object({
      application: z.preprocess((id) => (id === '' ? undefined : id), applicationId.optional()),
    }),
    async run(visit, { application }) {
      await directoryReaders.check(visit)
      const found: Instrument[] = []
      let cursor: string | undefined
      do {
        const page = await visit.ctx.db.read(listInstruments(application, { limit: MAX_LIMIT, cursor }))
        found.push(...page.rows)
        cursor = page.next
      } while (cursor !== undefined)
      return found.map(instrumentStruct)
    },
  }),

  get_service: method({
    help: 'Gives the service_id, application_id, host and port of a service.',
    signatures: [['struct', 'string']],
    params: z.object({ service_id: instrumentId }),
    async run(visit, { service_id }) {
      const there = { ...visit, ...nameInstrument(visit, service_id) }
      await directoryReaders.check(there)
      return instrumentStruct(await requireInstrument(there))
    },
  }),

  get_service_ticket: method({
    help: 'Gives a ticket that proves to the service who the user is. A wrong password is fault 1.',
    signatures: [['string', 'string', 'string', 'string']],
    params: z.object({
      user_id: accessQuestion.shape.user_id,
      password: z.string(),
      service_id: instrumentId,
    }),
    run: (visit, { user_id, password, service_id }) =>
      ticketFor(presenting(visit, presentedPassword(user_id, password)), service_id),
  }),

  check: method({
    help: 'Says whether the user may use the service now. Needs HTTP authentication.',
    signatures: [['boolean', 'string', 'string']],
    params: accessQuestion,
    run: isAllowed,
  }),
}
