import * as z from 'zod'
import { mayAskAccess } from '../../auth/policy.ts'
import { operation } from '../../publisher/operation.ts'
import { param, type Resource } from '../../publisher/resource.ts'
import { checkAccess, REASONS } from '../../services/access.ts'
import { toOptionalRfc3339 } from '../../time.ts'
import { timeOut } from '../fields.ts'
import { rule } from '../rules.ts'
import { nameUser, type UserVisit, userIdOf } from '../users/named-user.ts'
import { existingService, type ServiceVisit } from './named-service.ts'

const askers = rule(
  "that user, the service's key or manager, or an admin",
  async (caller, { user, service }: ServiceVisit & UserVisit) =>
    mayAskAccess(caller, {
      user: user.idFor(caller),
      service: service.id,
      manages: await service.managed.get(),
    }),
)

const answer: Resource<ServiceVisit & UserVisit> = {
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
    load: ({ ctx, user, service }) => ctx.db.defer(checkAccess(user.sql, service.id)),
    async handle(visit, { loaded }) {
      const { id: service } = await existingService(visit)
      const user = await userIdOf(visit)
      const { from, until, ...verdict } = await loaded.get()
      const url = `${visit.origin}/services/${service}/access/${user}`
      return {
        json: {
          url,
          user,
          service,
          ...verdict,
          from: toOptionalRfc3339(from),
          until: toOptionalRfc3339(until),
        },
      }
    },
  }),
}

export const access: Resource<ServiceVisit> = { lookup: param('user', nameUser, answer) }
