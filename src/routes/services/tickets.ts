import * as z from 'zod'
import { hasScope } from '../../auth/policy.ts'
import { currentSigningKey } from '../../auth/signing-keys.ts'
import { json } from '../../publisher/body.ts'
import { prefers } from '../../publisher/negotiate.ts'
import { operation } from '../../publisher/operation.ts'
import type { Resource } from '../../publisher/resource.ts'
import { checkAccess } from '../../services/access.ts'
import { issueTicket } from '../../services/tickets.ts'
import { credentialOut, credentialView } from '../credentials.ts'
import { secretReply } from '../replies.ts'
import { rule } from '../rules.ts'
import { existingService, type ServiceVisit } from './named-service.ts'

export const tickets: Resource<ServiceVisit> = {
  POST: operation({
    summary: 'Get a ticket that proves to this service who you are',
    status: [201],
    produces: ['text/plain'],
    allow: rule("a password, a session, or a user's key with the scope tickets", (caller) =>
      hasScope(caller, 'tickets'),
    ),
    body: json(
      z.strictObject({
        ttl: z.int().min(1).optional().describe('In seconds.'),
        single_use: z.boolean().default(false),
      }),
    ),
    output: credentialOut.extend({ ticket: z.string() }).meta({ id: 'Ticket' }),
    load: ({ ctx, identity, service }) => ({
      access: ctx.db.defer(checkAccess(identity.claimedUser, service.id)),
      signingKey: ctx.db.defer(currentSigningKey(ctx)),
    }),
    async handle(visit, { actor, body, loaded }) {
      const { token, credential } = await issueTicket(visit.ctx, actor, {
        issuer: visit.origin,
        service: await existingService(visit),
        access: await loaded.access.get(),
        signingKey: loaded.signingKey,
        ttlSeconds: body.ttl,
        singleUse: body.single_use,
      })
      const view = credentialView(visit, credential)
      const reply = secretReply({ ticket: token, ...view }, view.url)
      if (!prefers(visit.request, 'text/plain')) return reply
      return new Response(token, { status: 201, headers: { ...reply.headers, 'Content-Type': 'text/plain' } })
    },
  }),
}
