import * as z from 'zod'
import { identityIn } from '../../../contracts/accounts/fields.ts'
import { requireUser, requireUserId, type UserVisit } from '../../../contracts/accounts/named-user.ts'
import { accountEditors, accountReaders } from '../../../contracts/accounts/rules.ts'
import * as field from '../../../contracts/fields.ts'
import { listOut, listReply, pageQuery } from '../../../contracts/lists.ts'
import { adminsInPerson } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { json } from '../../../http/bodies/body.ts'
import { operation } from '../../../http/operation.ts'
import { created, noContent } from '../../../http/reply.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { invalid } from '../../../problem.ts'
import {
  getIdentity,
  type LinkedIdentity,
  linkIdentity,
  listIdentities,
  unlinkIdentity,
} from '../../../services/accounts/sign-in/identities.ts'
import { toRfc3339 } from '../../../time.ts'

const identityOut = z
  .object({
    id: z.string(),
    url: z.url(),
    issuer: z.string(),
    subject: z.string(),
    linked_by: z.enum(['user', 'admin', 'creation']),
    created_at: field.timeOut,
  })
  .meta({ id: 'Identity' })

const identityView = ({ origin }: Visit, row: LinkedIdentity): z.infer<typeof identityOut> => ({
  id: row.id,
  url: `${origin}/users/${row.userId}/identities/${row.id}`,
  issuer: row.issuer,
  subject: row.subject,
  linked_by: row.linkedBy,
  created_at: toRfc3339(row.createdAt),
})

const identity: Resource<UserVisit & { id: string }> = {
  GET: operation({
    summary: 'Get a linked identity',
    allow: accountReaders,
    output: identityOut,
    handle: async (visit) => ({
      json: identityView(visit, await getIdentity(visit.ctx, await requireUserId(visit), visit.id)),
    }),
  }),
  DELETE: operation({
    summary: 'Unlink an identity',
    allow: accountEditors,
    async handle(visit, { actor }) {
      await unlinkIdentity(visit.ctx, actor, await requireUserId(visit), visit.id)
      return noContent()
    },
  }),
}

export const identities: Resource<UserVisit> = {
  lookup: param<UserVisit, { id: string }>('id', (_visit, id) => ({ id }), identity),
  GET: operation({
    summary: 'List the OpenID Connect identities that sign in as this user',
    allow: accountReaders,
    query: pageQuery,
    output: listOut(identityOut),
    async handle(visit, { query }) {
      const { id } = await requireUser(visit)
      return listReply(visit, await visit.ctx.db.read(listIdentities(id, query)), identityView)
    },
  }),
  POST: operation({
    summary: 'Let an OpenID Connect identity sign in as this user',
    status: [201],
    // Users link their own identities in the console, by signing in at the provider.
    allow: adminsInPerson,
    body: json(identityIn),
    output: identityOut,
    async handle(visit, { actor, body }) {
      const { subject, issuer = visit.ctx.config.OIDC_ISSUER } = body
      if (!issuer) throw invalid({ pointer: '/issuer', detail: 'is required while OIDC_ISSUER is not set' })
      const linked = await linkIdentity(visit.ctx, actor, await requireUserId(visit), { issuer, subject })
      return created(identityView(visit, linked))
    },
  }),
}
