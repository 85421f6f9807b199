import * as z from 'zod'
import { publishedKeys } from '../../auth/credentials/signing-keys.ts'
import { anyone } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { TAGS } from '../tags.ts'
import { discovery } from './discovery.ts'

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
  tag: TAGS.login,
  exports: { 'jwks.json': jwks, 'oauth-authorization-server': discovery },
}
