import * as z from 'zod'
import { isAdmin } from '../../auth/policy.ts'
import { form } from '../../publisher/body.ts'
import { operation } from '../../publisher/operation.ts'
import type { Resource } from '../../publisher/resource.ts'
import { findByToken, surrender } from '../../services/credentials.ts'
import { introspect } from '../../services/tickets.ts'
import { NO_STORE } from '../replies.ts'
import { anyone, rule } from '../rules.ts'
import type { Visit } from '../visit.ts'
import { clientFields, presentClient } from './client.ts'
import { deviceAuthorization, token } from './device.ts'
import { oauthError } from './errors.ts'

const tokenForm = form(clientFields.extend({ token: z.string() }))

const introspection: Resource<Visit> = {
  POST: operation({
    summary: 'Ask whether a ticket is valid now (RFC 7662)',
    allow: rule("a service's key or an admin", (caller) => caller.kind === 'service_key' || isAdmin(caller)),
    credential: tokenForm,
    output: z.looseObject({ active: z.boolean() }),
    load(visit, { credential }) {
      presentClient(visit, credential)
      return visit.ctx.db.defer(findByToken(credential.token, 'ticket'))
    },
    async handle({ ctx }, { actor, credential, loaded }) {
      const claims = await introspect(ctx, actor, credential.token, await loaded.get())
      return { json: { active: claims !== undefined, ...claims }, headers: NO_STORE }
    },
  }),
}

const revocation: Resource<Visit> = {
  POST: operation({
    summary: 'End a ticket, a session or a key (RFC 7009)',
    status: [200],
    allow: anyone,
    credential: tokenForm,
    async handle({ ctx }, { credential }) {
      await surrender(ctx, credential.token)
      return new Response(null, { status: 200 })
    },
  }),
}

export const oauth: Resource<Visit> = {
  explain: oauthError,
  exports: {
    device_authorization: deviceAuthorization,
    introspect: introspection,
    revoke: revocation,
    token,
  },
}
