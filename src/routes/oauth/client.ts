// Identifies the OAuth client that is calling: an instrument, with its key as the secret, or the `matisse`
// command, which has no secret.

import * as z from 'zod'
import { type Caller, unauthenticated } from '../../auth/caller.ts'
import { basicParts, formDecoded, presentedToken } from '../../auth/credentials/authorization-header.ts'
import { whoever } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { parseInstrumentId } from '../../ids.ts'
import { unreadable } from '../../problem.ts'
import type { DeviceClient } from '../../services/instruments/device/request.ts'

const COMMAND_CLIENT = 'matisse-cli'

/** Not strict: OAuth requires that unknown parameters be ignored. */
export const clientFields = z.object({
  client_id: z.string().optional(),
  client_secret: z.string().optional(),
})
type ClientFields = z.infer<typeof clientFields>

export const clients = whoever(
  `a service's key, or the client ${COMMAND_CLIENT}`,
  (caller) => caller.kind === 'service_key' || caller.kind === 'anonymous',
)

/**
 * Uses the form's `client_secret` as the request's credential. Call it in `load`, before the access checks.
 */
export function presentClient({ request, auth }: Visit, { client_secret: secret }: ClientFields): void {
  const header = request.headers.get('Authorization')
  if (secret && header !== null) {
    throw unreadable('invalid_request', 'Send the secret in Authorization or in client_secret, not in both.')
  }
  if (secret) auth.present(presentedToken(secret))
  // Some libraries send a client without a secret as Basic with an empty password. That is not a sign-in.
  else if (basicParts(header)?.password === '') auth.present({ kind: 'none' })
}

/** If the client sends a `client_id` with a key, the id must be that of the key's instrument. */
export function clientOf({ request }: Visit, caller: Caller, sent: ClientFields): DeviceClient {
  const inBasic = formDecoded(basicParts(request.headers.get('Authorization'))?.username ?? '')
  const names = [sent.client_id ?? '', inBasic].filter(Boolean)
  if (caller.kind === 'service_key') {
    if (names.every((name) => parseInstrumentId(name) === caller.serviceId)) return caller.serviceId
    throw unauthenticated('invalid_client', `The key is that of ${caller.serviceId}. Use that as client_id.`)
  }
  if (names.length > 0 && names.every((name) => name === COMMAND_CLIENT)) return null
  throw unauthenticated('invalid_client', "Send a service's id as client_id, and its key as the secret.")
}
