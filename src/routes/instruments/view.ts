// How the API shows an instrument.

import * as z from 'zod'
import { timeOut } from '../../contracts/fields.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { JsonReply } from '../../http/reply.ts'
import { type Instrument, statusOf } from '../../services/instruments/instruments.ts'
import { toOptionalRfc3339, toRfc3339 } from '../../time.ts'

export const instrumentOut = z
  .object({
    id: z.string(),
    url: z.url(),
    application: z.string(),
    host: z.string(),
    port: z.int(),
    title: z.string().nullable(),
    description: z.string().nullable(),
    open: z.boolean(),
    max_ticket_ttl: z.int(),
    data_access: z.enum(['own', 'all']),
    status: z.enum(['unknown', 'up', 'down']),
    last_seen_at: timeOut.nullable(),
    created_at: timeOut,
  })
  .meta({ id: 'Service' })
type InstrumentOut = z.infer<typeof instrumentOut>

export const instrumentView = ({ origin }: Visit, row: Instrument): InstrumentOut => ({
  id: row.id,
  url: `${origin}/services/${row.id}`,
  application: row.application,
  host: row.host,
  port: row.port,
  title: row.title,
  description: row.description,
  open: row.open,
  max_ticket_ttl: row.maxTicketTtl,
  data_access: row.dataAccess,
  status: statusOf(row),
  last_seen_at: toOptionalRfc3339(row.lastSeenAt),
  created_at: toRfc3339(row.createdAt),
})

/**
 * The ETag has two parts, so that a heartbeat makes a cached copy stale but does not fail an editor's
 * `If-Match`.
 */
export const instrumentReply = (visit: Visit, row: Instrument): JsonReply<InstrumentOut> => ({
  json: instrumentView(visit, row),
  etag: `${row.version}.${statusOf(row)}${row.lastSeenAt ?? ''}`,
})
