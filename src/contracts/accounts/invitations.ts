// The form of an invitation link, and the access rule for whoever follows one.

import * as z from 'zod'
import type { Issued } from '../../auth/credentials/credentials.ts'
import type { Rule } from '../../http/operation.ts'
import { getInvitation, type Invitation } from '../../services/accounts/sign-in/invitations.ts'
import { toRfc3339 } from '../../time.ts'
import { timeOut } from '../fields.ts'
import type { Visit } from '../visit.ts'

export interface InvitationVisit extends Visit {
  readonly token: string
}

export const invitationOut = z.object({ url: z.url(), expires_at: timeOut }).meta({ id: 'Invitation' })

export const invitationView = (
  { origin }: Visit,
  { token, credential }: Issued,
): z.infer<typeof invitationOut> => ({
  url: `${origin}/invitations/${token}`,
  expires_at: toRfc3339(credential.expiresAt),
})

export const invited: Rule<InvitationVisit, Invitation> = {
  who: 'whoever has the link',
  schemes: ['none'],
  check: ({ ctx, token }) => getInvitation(ctx, token),
}
