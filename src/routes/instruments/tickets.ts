import * as z from 'zod'
import type { UserCaller } from '../../auth/caller.ts'
import type { Issued } from '../../auth/credentials/credentials.ts'
import { currentSigningKey } from '../../auth/credentials/signing-keys.ts'
import { hasScope } from '../../auth/policy/policy.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { secretReply } from '../../contracts/replies.ts'
import { rule } from '../../contracts/rules.ts'
import type { Ref } from '../../db/database.ts'
import { json } from '../../http/bodies/body.ts'
import { prefers } from '../../http/negotiate.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { type Access, checkAccess } from '../../services/instruments/access.ts'
import { issueTicket, type TicketRequest } from '../../services/instruments/tickets.ts'
import { credentialOut, credentialView } from '../accounts/credential-lists.ts'
import { TAGS } from '../tags.ts'

export const ticketSeekers = rule("a password, a session, or a user's key with the scope tickets", (caller) =>
  hasScope(caller, 'tickets'),
)

interface Loaded {
  readonly access: Ref<Access>
  readonly signingKey: TicketRequest['signingKey']
}

export const loadForTicket = ({ ctx, auth, instrument }: InstrumentVisit): Loaded => ({
  access: ctx.db.defer(checkAccess(auth.presentedUser, instrument.id)),
  signingKey: ctx.db.defer(currentSigningKey(ctx)),
})

export const newTicket = async (
  visit: InstrumentVisit,
  caller: UserCaller,
  { access, signingKey }: Loaded,
  options: Pick<TicketRequest, 'ttlSeconds' | 'singleUse'> = { ttlSeconds: undefined, singleUse: false },
): Promise<Issued> =>
  issueTicket(visit.ctx, caller, {
    issuer: visit.origin,
    service: await requireInstrument(visit),
    access: await access.get(),
    signingKey,
    ...options,
  })

export const tickets: Resource<InstrumentVisit> = {
  tag: TAGS.login,
  POST: operation({
    summary: 'Get a ticket that proves to this service who you are',
    status: [201],
    produces: ['text/plain'],
    allow: ticketSeekers,
    body: json(
      z.strictObject({
        ttl: z.int().min(1).optional().describe('In seconds.'),
        single_use: z.boolean().default(false),
      }),
    ),
    output: credentialOut.extend({ ticket: z.string() }).meta({ id: 'Ticket' }),
    load: loadForTicket,
    async handle(visit, { actor, body, loaded }) {
      const options = { ttlSeconds: body.ttl, singleUse: body.single_use }
      const { token, credential } = await newTicket(visit, actor, loaded, options)
      const view = credentialView(visit, credential)
      const reply = secretReply({ ticket: token, ...view }, view.url)
      if (!prefers(visit.request, 'text/plain')) return reply
      return new Response(token, { status: 201, headers: { ...reply.headers, 'Content-Type': 'text/plain' } })
    },
  }),
}
