import * as z from 'zod'
import { json } from '../../publisher/body.ts'
import { operation } from '../../publisher/operation.ts'
import { noContent } from '../../publisher/reply.ts'
import type { Resource } from '../../publisher/resource.ts'
import { setPassword } from '../../services/password-changes.ts'
import * as field from '../fields.ts'
import { existingUser, type UserVisit } from './named-user.ts'
import { credentialMakers } from './rules.ts'

export const password: Resource<UserVisit> = {
  PUT: operation({
    summary: 'Change or reset a password',
    allow: credentialMakers,
    body: json(z.strictObject({ password: field.password, current_password: z.string().optional() })),
    async handle(visit, { actor, body }) {
      const { id } = await existingUser(visit)
      await setPassword(visit.ctx, actor, id, { next: body.password, current: body.current_password })
      return noContent()
    },
  }),
}
