import * as z from 'zod'
import { anyone } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { DEVICE_GRANT } from './device.ts'

const WITH_SECRET = ['client_secret_basic', 'client_secret_post']

export const discovery: Resource<Visit> = {
  GET: operation({
    summary: 'Describe the OAuth endpoints (RFC 8414)',
    allow: anyone,
    output: z.looseObject({ issuer: z.url() }),
    handle: ({ origin }) => ({
      json: {
        issuer: origin,
        jwks_uri: `${origin}/.well-known/jwks.json`,
        device_authorization_endpoint: `${origin}/oauth/device_authorization`,
        token_endpoint: `${origin}/oauth/token`,
        token_endpoint_auth_methods_supported: [...WITH_SECRET, 'none'],
        introspection_endpoint: `${origin}/oauth/introspect`,
        introspection_endpoint_auth_methods_supported: WITH_SECRET,
        revocation_endpoint: `${origin}/oauth/revoke`,
        revocation_endpoint_auth_methods_supported: [...WITH_SECRET, 'none'],
        grant_types_supported: [DEVICE_GRANT],
        // RFC 8414 requires this member. It is empty because there is no authorization endpoint.
        response_types_supported: [],
      },
    }),
  }),
}
