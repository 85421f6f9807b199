// Request schemas for users, groups, keys and linked identities.

import * as z from 'zod'
import { SCOPES } from '../../db/enums.ts'
import { issuerUrl } from '../../shared/variables.ts'
import * as field from '../fields.ts'
import { futureTime, line } from '../fields.ts'
export const userChanges = z.strictObject({
  name: field.line(200).nullish(),
  email: field.email.nullish(),
  password: field.password.optional(),
  admin: field.resettable(z.boolean(), false),
  disabled: field.resettable(z.boolean(), false),
  quota_bytes: z.int().min(0).nullish(),
})

export const groupTitle = line(200).nullable().default(null)

export const keyFields = {
  name: line(200).nullable().default(null),
  expires_at: futureTime.nullable().default(null),
}

export const keyScopes = z.array(z.enum(SCOPES)).min(1).default(['read', 'write', 'tickets'])

export const identityIn = z.strictObject({ subject: field.line(255).min(1), issuer: issuerUrl.optional() })
