import * as z from 'zod'
import { publishedKeys } from '../auth/signing-keys.ts'
import { operation } from '../publisher/operation.ts'
import type { Resource } from '../publisher/resource.ts'
import { discovery } from './oauth/discovery.ts'
import { anyone } from './rules.ts'
import type { Visit } from './visit.ts'

const text = z.string()
const publicKey = z.object({ kty: text, crv: text, x: text, kid: text, alg: text, use: text })

const jwks: Resource<Visit> = {
  GET: operation({
    summary: 'Get the public keys that verify tickets',
    allow: anyone,
    output: z.object({ keys: z.array(publicKey) }),
    handle: async ({ ctx }) => ({ json: { keys: await publishedKeys(ctx) } }),
  }),
}

export const wellKnown: Resource<Visit> = {
  exports: { 'jwks.json': jwks, 'oauth-authorization-server': discovery },
}
