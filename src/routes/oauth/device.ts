// The OAuth device flow (RFC 8628). An instrument or the `matisse` command shows a code, the user approves it
// in the console, and the device gets a ticket or a session without seeing the password.

import * as z from 'zod'
import { APPROVAL_PAGE, NO_STORE } from '../../contracts/replies.ts'
import type { Visit } from '../../contracts/visit.ts'
import { form } from '../../http/bodies/body.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { unreadable } from '../../problem.ts'
import { redeem } from '../../services/instruments/device/redeem.ts'
import { INTERVAL_SECONDS, LIFE_SECONDS, requestCodes } from '../../services/instruments/device/request.ts'
import { toUnixSeconds } from '../../time.ts'
import { clientFields, clientOf, clients, presentClient } from './client.ts'

export const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code'

export const deviceAuthorization: Resource<Visit> = {
  POST: operation({
    summary: 'Get a code for a user to approve (RFC 8628)',
    allow: clients,
    credential: form(clientFields),
    output: z.object({
      device_code: z.string(),
      user_code: z.string(),
      verification_uri: z.url(),
      verification_uri_complete: z.url(),
      expires_in: z.int(),
      interval: z.int(),
    }),
    load: (visit, { credential }) => presentClient(visit, credential),
    async handle(visit, { actor, credential }) {
      const { deviceCode, userCode } = await requestCodes(visit.ctx, clientOf(visit, actor, credential))
      const page = visit.origin + APPROVAL_PAGE
      const json = {
        device_code: deviceCode,
        user_code: userCode,
        verification_uri: page,
        verification_uri_complete: `${page}?user_code=${userCode}`,
        expires_in: LIFE_SECONDS,
        interval: INTERVAL_SECONDS,
      }
      return { json, headers: NO_STORE }
    },
  }),
}

const tokenRequest = clientFields.extend({
  grant_type: z.string().min(1),
  device_code: z.string().optional(),
  ttl: z.coerce.number().int().min(1).optional(),
})

export const token: Resource<Visit> = {
  POST: operation({
    summary: 'Exchange an approved device code for a ticket or a session (RFC 8628)',
    allow: clients,
    credential: form(tokenRequest),
    output: z.object({
      access_token: z.string(),
      token_type: z.literal('Bearer'),
      expires_in: z.int(),
      user: z.string().nullable(),
    }),
    load: (visit, { credential }) => presentClient(visit, credential),
    async handle(visit, { actor, credential: sent }) {
      const client = clientOf(visit, actor, sent)
      if (sent.grant_type !== DEVICE_GRANT) {
        throw unreadable('unsupported_grant_type', `The only grant_type is ${DEVICE_GRANT}.`)
      }
      if (!sent.device_code) throw unreadable('invalid_request', 'device_code: is required')
      const { token, credential } = await redeem(visit.ctx, {
        client,
        deviceCode: sent.device_code,
        issuer: visit.origin,
        agent: visit.request.headers.get('User-Agent'),
        ttlSeconds: sent.ttl,
      })
      const json = {
        access_token: token,
        token_type: 'Bearer' as const,
        expires_in: toUnixSeconds(credential.expiresAt) - toUnixSeconds(credential.createdAt),
        user: credential.userId,
      }
      return { json, headers: NO_STORE }
    },
  }),
}
