// The filters of the audit log, which the API and the console share.

import * as z from 'zod'
import { instrumentId, time, userId } from '../fields.ts'
import { BAD_CURSOR, pageQuery } from '../lists.ts'

const position = z
  .string()
  .regex(/^\d{1,15}\.\d{1,15}$/, BAD_CURSOR)
  .transform((text) => text.split('.').map(Number))
  .pipe(z.tuple([z.number(), z.number()]))

export const auditQuery = pageQuery.extend({
  cursor: position.optional(),
  actor: z.union([userId, instrumentId], 'must be the id of a user or a service').optional(),
  user: userId.optional(),
  service: instrumentId.optional(),
  action: z.string().min(1).max(64).optional(),
  since: time.optional(),
  until: time.optional(),
})
