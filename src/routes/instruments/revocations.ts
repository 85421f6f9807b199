import * as z from 'zod'
import { timeOut } from '../../contracts/fields.ts'
import type { InstrumentVisit } from '../../contracts/instruments/named-instrument.ts'
import { itsKey } from '../../contracts/instruments/rules.ts'
import { limit, listOut, listReply, pageQuery } from '../../contracts/lists.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { listRevocations, MAX_LAG, REVOCATIONS_PAGE } from '../../services/instruments/revocations.ts'
import { SECOND, toRfc3339 } from '../../time.ts'
import { TAGS } from '../tags.ts'

export const revocations: Resource<InstrumentVisit> = {
  tag: TAGS.login,
  GET: operation({
    summary: 'List the ids of the tickets that ended early, for verifying offline',
    allow: itsKey,
    query: pageQuery.extend({ limit: limit.default(REVOCATIONS_PAGE) }),
    output: z.intersection(listOut(z.string()), z.object({ as_of: timeOut, max_lag: z.int() })),
    async handle(visit, { query }) {
      const page = await listRevocations(visit.ctx, visit.instrument.id, query)
      const reply = listReply(visit, page, (_visit, id) => id)
      return { ...reply, json: { ...reply.json, as_of: toRfc3339(page.asOf), max_lag: MAX_LAG / SECOND } }
    },
  }),
}
