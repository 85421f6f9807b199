// The access check, with which an instrument asks whether a user may use it now.

import * as z from 'zod'
import { mayAskAccess } from '../../auth/policy/policy.ts'
import { nameUser, requireUserId, type UserVisit } from '../../contracts/accounts/named-user.ts'
import { timeOut } from '../../contracts/fields.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { rule } from '../../contracts/rules.ts'
import { operation } from '../../http/operation.ts'
import { param, type Resource } from '../../http/resource.ts'
import { ME, parseUserId } from '../../ids.ts'
import { checkAccess, REASONS } from '../../services/instruments/access.ts'
import { toOptionalRfc3339 } from '../../time.ts'
import { TAGS } from '../tags.ts'

interface AccessVisit extends InstrumentVisit, UserVisit {
  /** The name as it was sent, if it is not a valid user id. */
  readonly impossibleName?: string
}

/**
 * Accepts a malformed user name too. An instrument passes on whatever was typed at it, and needs the answer
 * "no" and not an error.
 */
export function nameAnyone(
  visit: InstrumentVisit,
  segment: string,
): Pick<AccessVisit, 'user' | 'impossibleName'> {
  if (segment.toLowerCase() === ME || parseUserId(segment)) return nameUser(visit, segment)
  return { user: { sql: '', idFor: () => undefined }, impossibleName: segment }
}

export const askers = rule(
  "that user, the service's key or manager, or an admin",
  async (caller, { user, instrument }: AccessVisit) =>
    mayAskAccess(caller, {
      user: user.idFor(caller),
      service: instrument.id,
      manages: await instrument.managed.get(),
    }),
)

const answer: Resource<AccessVisit> = {
  GET: operation({
    summary: 'Ask whether a user may use the service now, why, and until when',
    allow: askers,
    output: z.object({
      url: z.url(),
      user: z.string(),
      service: z.string(),
      allowed: z.boolean(),
      reason: z.enum(REASONS),
      group: z.string().nullable(),
      from: timeOut.nullable(),
      until: timeOut.nullable(),
    }),
    load: ({ ctx, user, instrument }) => ctx.db.defer(checkAccess(user.sql, instrument.id)),
    async handle(visit, { loaded }) {
      const { id } = await requireInstrument(visit)
      const user = visit.impossibleName ?? (await requireUserId(visit))
      const { from, until, ...verdict } = await loaded.get()
      const url = `${visit.origin}/services/${id}/access/${encodeURIComponent(user).replaceAll('%40', '@')}`
      return {
        json: {
          url,
          user,
          service: id,
          ...verdict,
          from: toOptionalRfc3339(from),
          until: toOptionalRfc3339(until),
        },
      }
    },
  }),
}

export const access: Resource<InstrumentVisit> = {
  tag: TAGS.authorization,
  lookup: param('user', nameAnyone, answer),
}
