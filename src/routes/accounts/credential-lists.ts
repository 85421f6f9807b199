// Builds the routes that list, show and revoke credentials. Sessions, tickets, secret links and the keys of
// users and instruments all use them.

import * as z from 'zod'
import { credentialOf, type KnownCaller } from '../../auth/caller.ts'
import type { Credential, Issued } from '../../auth/credentials/credentials.ts'
import { timeOut } from '../../contracts/fields.ts'
import { listOut, listReply, pageQuery } from '../../contracts/lists.ts'
import { secretReply } from '../../contracts/replies.ts'
import type { Visit } from '../../contracts/visit.ts'
import { SCOPES } from '../../db/enums.ts'
import { operation, type Rule } from '../../http/operation.ts'
import { type JsonReply, noContent } from '../../http/reply.ts'
import { param, type Resource } from '../../http/resource.ts'
import {
  getCredential,
  type Holder,
  listCredentials,
  revoke,
  revokeAll,
} from '../../services/accounts/sign-in/credentials.ts'
import { toOptionalRfc3339, toRfc3339 } from '../../time.ts'

export const credentialOut = z
  .object({
    id: z.string(),
    url: z.url(),
    user: z.string().nullable(),
    service: z.string().nullable(),
    name: z.string().nullable(),
    address: z.string().nullable(),
    scopes: z.array(z.enum(SCOPES)).optional(),
    single_use: z.boolean().optional(),
    current: z.boolean().optional(),
    created_at: timeOut,
    last_used_at: timeOut.nullable(),
    expires_at: timeOut.nullable(),
  })
  .meta({ id: 'Credential' })

export function credentialView({ origin }: Visit, credential: Credential): z.infer<typeof credentialOut> {
  const { id, kind, userId, serviceId, name, address, scopes } = credential
  return {
    id,
    url: `${origin}/${listPath(credential)}/${id}`,
    user: userId,
    service: serviceId,
    name,
    address,
    ...(scopes && { scopes }),
    ...(kind === 'ticket' && { single_use: credential.singleUse }),
    created_at: toRfc3339(credential.createdAt),
    last_used_at: toOptionalRfc3339(credential.lastUsedAt),
    expires_at: toOptionalRfc3339(credential.endsAt),
  }
}

function listPath({ kind, userId, serviceId, itemId }: Credential): string {
  if (kind === 'link') return `data/${itemId}/links`
  return kind === 'service_key' ? `services/${serviceId}/keys` : `users/${userId}/${kind}s`
}

export const issuedOut = credentialOut.extend({ token: z.string() }).meta({ id: 'IssuedCredential' })

export function issuedReply(
  visit: Visit,
  { token, credential }: Issued,
): JsonReply<z.infer<typeof issuedOut>> {
  const view = credentialView(visit, credential)
  return secretReply({ token, ...view }, view.url)
}

/** The list of one holder's credentials, and each of them. */
export function credentialList<V extends Visit>(options: {
  noun: string
  /** The name of the path parameter, for a path that already has an `{id}`. */
  parameter?: string
  read: Rule<V, KnownCaller>
  end: Rule<V, KnownCaller>
  holder: (visit: V) => Promise<Holder>
}): Resource<V> {
  const { noun, parameter = 'id', read, end, holder } = options
  const requireCredential = async (visit: V & { id: string }): Promise<Credential> =>
    getCredential(visit.ctx, await holder(visit), visit.id)
  const viewFor = (actor: KnownCaller) => (visit: Visit, credential: Credential) => ({
    ...credentialView(visit, credential),
    current: credential.id === credentialOf(actor),
  })

  const each: Resource<V & { id: string }> = {
    GET: operation({
      summary: `Get a ${noun}, without its secret`,
      allow: read,
      output: credentialOut,
      handle: async (visit, { actor }) => ({ json: viewFor(actor)(visit, await requireCredential(visit)) }),
    }),
    DELETE: operation({
      summary: `Revoke a ${noun}`,
      allow: end,
      async handle(visit, { actor }) {
        await revoke(visit.ctx, actor, await requireCredential(visit))
        return noContent()
      },
    }),
  }

  return {
    lookup: param<V, { id: string }>(parameter, (_visit, id) => ({ id }), each),
    GET: operation({
      summary: `List the ${noun}s that still work, newest first`,
      allow: read,
      query: pageQuery,
      output: listOut(credentialOut),
      async handle(visit, { actor, query }) {
        const page = await visit.ctx.db.read(listCredentials(await holder(visit), query))
        return listReply(visit, page, viewFor(actor))
      },
    }),
    DELETE: operation({
      summary: `Revoke all of the ${noun}s`,
      allow: end,
      async handle(visit, { actor }) {
        await revokeAll(visit.ctx, actor, await holder(visit))
        return noContent()
      },
    }),
  }
}
