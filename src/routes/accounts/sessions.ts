import type { SessionCaller } from '../../auth/caller.ts'
import type { Credential } from '../../auth/credentials/credentials.ts'
import { rule } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import { noContent } from '../../http/reply.ts'
import type { Resource } from '../../http/resource.ts'
import { getCredential, openSession, revoke } from '../../services/accounts/sign-in/credentials.ts'
import { TAGS } from '../tags.ts'
import { credentialOut, credentialView, issuedOut, issuedReply } from './credential-lists.ts'

const inSession = rule('a session', (caller) => caller.kind === 'session')

const requireSession = ({ ctx }: Visit, { userId, credentialId }: SessionCaller): Promise<Credential> =>
  getCredential(ctx, { kind: 'session', user: userId }, credentialId)

const current: Resource<Visit> = {
  GET: operation({
    summary: 'Get the session that is calling',
    allow: inSession,
    output: credentialOut,
    handle: async (visit, { actor }) => ({ json: credentialView(visit, await requireSession(visit, actor)) }),
  }),
  DELETE: operation({
    summary: 'Sign out',
    allow: inSession,
    async handle(visit, { actor }) {
      await revoke(visit.ctx, actor, await requireSession(visit, actor))
      return noContent()
    },
  }),
}

export const sessions: Resource<Visit> = {
  tag: TAGS.login,
  exports: { current },
  POST: operation({
    summary: 'Sign in',
    status: [201],
    // Only a password opens a session. If a session could open another, its holder could stay in for ever.
    allow: { ...rule('a password', (caller) => caller.kind === 'password'), schemes: ['basic'] },
    output: issuedOut,
    handle: async (visit, { actor }) =>
      issuedReply(visit, await openSession(visit.ctx, actor, visit.request.headers.get('User-Agent'))),
  }),
}
