// Request schemas for instruments and grants.

import ipaddr from 'ipaddr.js'
import * as z from 'zod'
import type { Changes } from '../../services/edits.ts'
import * as instruments from '../../services/instruments/instruments.ts'
import * as field from '../fields.ts'
import { ignored, time } from '../fields.ts'

const { INSTRUMENT_DEFAULTS } = instruments

// Bounded, because old signing keys stay published and revoked tickets stay listed for a ticket's lifetime.
const MAX_TTL_SECONDS = 30 * 86_400

export const seconds = z.int().min(1).max(MAX_TTL_SECONDS).describe('In seconds.')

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
export const instrumentChanges = instrumentIn.partial()

export function changesOf(body: z.infer<typeof instrumentChanges>): Changes<instruments.InstrumentFields> {
  const { application, host, port, title, description, open } = body
  const limits = { maxTicketTtl: body.max_ticket_ttl, dataAccess: body.data_access }
  return { application, host, port, title, description, open, ...limits }
}

export const role = z.enum(['user', 'manager'])

export const grantIn = z
  .strictObject({
    ...ignored('url', 'service', 'user', 'group'),
    role: role.default('user'),
    not_before: time.nullable().default(null),
    not_after: time.nullable().default(null),
  })
  .refine(
    ({ not_before, not_after }) => not_before === null || not_after === null || not_before < not_after,
    {
      path: ['not_after'],
      error: 'must be later than the start',
    },
  )
