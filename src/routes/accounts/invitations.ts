import * as z from 'zod'
import {
  type InvitationVisit,
  invitationOut,
  invitationView,
  invited,
} from '../../contracts/accounts/invitations.ts'
import { requireUser, type UserVisit } from '../../contracts/accounts/named-user.ts'
import { password } from '../../contracts/fields.ts'
import { NO_STORE, secretReply, toPage } from '../../contracts/replies.ts'
import { adminsInPerson } from '../../contracts/rules.ts'
import { nameToken, type Visit } from '../../contracts/visit.ts'
import { json } from '../../http/bodies/body.ts'
import { prefers } from '../../http/negotiate.ts'
import { operation } from '../../http/operation.ts'
import { noContent } from '../../http/reply.ts'
import { param, type Resource } from '../../http/resource.ts'
import { accept, invite } from '../../services/accounts/sign-in/invitations.ts'
import { toRfc3339 } from '../../time.ts'
import { TAGS } from '../tags.ts'

export const invitationsOfUser: Resource<UserVisit> = {
  POST: operation({
    summary: 'Make a single-use link at which the user sets a password',
    status: [201],
    allow: adminsInPerson,
    output: invitationOut,
    async handle(visit, { actor }) {
      const { id } = await requireUser(visit)
      const view = invitationView(visit, await invite(visit.ctx, actor, id))
      return secretReply(view, view.url)
    },
  }),
}

const invitation: Resource<InvitationVisit> = {
  // Mail scanners follow links, so a GET must not use the invitation up.
  GET: operation({
    summary: 'See whom an invitation is for',
    status: [200, 302],
    allow: invited,
    output: invitationOut.extend({ user: z.string(), hint: z.string() }),
    handle: ({ origin, token, request }, { actor }) =>
      prefers(request, 'text/html')
        ? toPage(`/console/invitations/${token}`)
        : {
            json: {
              url: `${origin}/invitations/${token}`,
              user: actor.user.id,
              expires_at: toRfc3339(actor.expiresAt),
              hint: 'POST {"password": "…"} to this URL to set your password.',
            },
            headers: NO_STORE,
          },
  }),
  POST: operation({
    summary: 'Set the password, and use the invitation up',
    allow: invited,
    body: json(z.strictObject({ password })),
    async handle({ ctx }, { actor, body }) {
      await accept(ctx, actor, body.password)
      return noContent()
    },
  }),
}

export const invitations: Resource<Visit> = {
  tag: TAGS.accounts,
  lookup: param('token', nameToken, invitation),
}
