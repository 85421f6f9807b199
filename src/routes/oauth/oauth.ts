import * as z from 'zod'
import { isAdmin } from '../../auth/policy/policy.ts'
import { NO_STORE } from '../../contracts/replies.ts'
import { anyone, rule } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { form } from '../../http/bodies/body.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { OPTIONAL_CREDENTIAL } from '../../http/wire.ts'
import { findByToken, surrender } from '../../services/accounts/sign-in/credentials.ts'
import { introspect } from '../../services/instruments/tickets.ts'
import { TAGS } from '../tags.ts'
import { clientFields, presentClient } from './client.ts'
import { deviceAuthorization, token } from './device.ts'
import { oauthError, oauthErrorOut } from './errors.ts'

const tokenForm = form(clientFields.extend({ token: z.string() }))

const introspectors = {
  ...rule("a service's key or an admin", (caller) => caller.kind === 'service_key' || isAdmin(caller)),
  // The key may come as `client_secret` instead.
  schemes: OPTIONAL_CREDENTIAL,
}

const claimsOut = z
  .object({
    iss: z.url(),
    sub: z.string().describe('The user.'),
    aud: z.union([z.string(), z.array(z.string())]).describe('The service.'),
    jti: z.string(),
    iat: z.int(),
    exp: z.int(),
  })
  .partial()

const introspection: Resource<Visit> = {
  POST: operation({
    summary: 'Ask whether a ticket is valid now (RFC 7662)',
    allow: introspectors,
    credential: tokenForm,
    output: claimsOut.extend({ active: z.boolean() }).loose().meta({ id: 'Introspection' }),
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
  tag: TAGS.login,
  explain: oauthError,
  failure: { 'application/json': oauthErrorOut },
  exports: {
    device_authorization: deviceAuthorization,
    introspect: introspection,
    revoke: revocation,
    token,
  },
}
