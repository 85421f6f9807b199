import * as z from 'zod'
import type { UserVisit } from '../../../contracts/accounts/named-user.ts'
import { accountReaders } from '../../../contracts/accounts/rules.ts'
import { operation } from '../../../http/operation.ts'
import type { Resource } from '../../../http/resource.ts'
import { findUser } from '../../../services/accounts/users.ts'
import { allowanceFor } from '../../../services/items/usage/allowance.ts'
import { findUsage } from '../../../services/items/usage/quota.ts'
import { requireExisting } from '../../../services/retired-ids.ts'

export const usage: Resource<UserVisit> = {
  GET: operation({
    summary: "See how much of a user's quota is taken",
    allow: accountReaders,
    output: z.object({
      url: z.url(),
      quota_bytes: z.int().nullable(),
      stored_bytes: z.int(),
      uploading_bytes: z.int(),
      metadata_bytes: z.int().describe('Every revision of their documents, and 1 kB for each item.'),
      metadata_allowance_bytes: z.int().nullable(),
    }),
    load: ({ ctx, user }) => ({
      user: ctx.db.defer(findUser(user.sql)),
      usage: ctx.db.defer(findUsage(user.sql)),
    }),
    async handle({ origin }, { loaded }) {
      const { id, quotaBytes } = requireExisting('user', await loaded.user.get())
      const { stored, uploading, metadata } = await loaded.usage.get()
      return {
        json: {
          url: `${origin}/users/${id}/usage`,
          quota_bytes: quotaBytes,
          stored_bytes: stored,
          uploading_bytes: uploading,
          metadata_bytes: metadata,
          metadata_allowance_bytes: allowanceFor(quotaBytes),
        },
      }
    },
  }),
}
