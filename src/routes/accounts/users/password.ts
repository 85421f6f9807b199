import * as z from 'zod'
import { requireUser, type UserVisit } from '../../../contracts/accounts/named-user.ts'
import { credentialMakers } from '../../../contracts/accounts/rules.ts'
import * as field from '../../../contracts/fields.ts'
import { json } from '../../../http/bodies/body.ts'
import { operation } from '../../../http/operation.ts'
import { noContent } from '../../../http/reply.ts'
import type { Resource } from '../../../http/resource.ts'
import { setPassword } from '../../../services/accounts/sign-in/password-changes.ts'

export const password: Resource<UserVisit> = {
  PUT: operation({
    summary: 'Change or reset a password',
    allow: credentialMakers,
    body: json(z.strictObject({ password: field.password, current_password: z.string().optional() })),
    async handle(visit, { actor, body }) {
      const { id } = await requireUser(visit)
      await setPassword(visit.ctx, actor, id, { next: body.password, current: body.current_password })
      return noContent()
    },
  }),
}
