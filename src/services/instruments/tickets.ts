// Issues and introspects tickets: short-lived JWTs that let one user use one instrument.

import { type SQL, sql } from 'drizzle-orm'
import { decodeJwt, type JWTPayload, SignJWT } from 'jose'
import type { KnownCaller, UserCaller } from '../../auth/caller.ts'
import { type Credential, credentialRow, type Issued } from '../../auth/credentials/credentials.ts'
import { ALGORITHM, type SigningKey, signerFor, stillSigns } from '../../auth/credentials/signing-keys.ts'
import { newCredentialId } from '../../auth/credentials/tokens.ts'
import { mayIntrospect } from '../../auth/policy/policy.ts'
import { accessUntil } from '../../auth/policy/rights.ts'
import type { Context } from '../../context.ts'
import type { Ref } from '../../db/database.ts'
import { preparedCondition } from '../../db/prepared.ts'
import { revise } from '../../db/revise.ts'
import { must, type Statement } from '../../db/statement.ts'
import type { InstrumentId } from '../../ids.ts'
import { forbidden, type Problem } from '../../problem.ts'
import { SECOND, toOptionalRfc3339, toUnixSeconds } from '../../time.ts'
import { issue, tryRevoke } from '../accounts/sign-in/credentials.ts'
import type { Access } from './access.ts'
import { noteUse } from './daily-use.ts'
import type { Instrument } from './instruments.ts'

const DEFAULT_TTL_SECONDS = 3600

export interface TicketRequest {
  readonly issuer: string
  readonly service: Instrument
  readonly access: Access
  readonly signingKey: Ref<SigningKey | undefined>
  readonly ttlSeconds: number | undefined
  readonly singleUse: boolean
  /** To be committed with the ticket. */
  readonly alongside?: readonly Statement<unknown>[]
}

const accessLasts = preparedCondition(
  (user: SQL, instrument: SQL, now: SQL, end: SQL) => sql`${accessUntil(user, instrument, now)} >= ${end}`,
)

export const issueTicket = (ctx: Context, caller: UserCaller, request: TicketRequest): Promise<Issued> =>
  revise(request.signingKey, (key) => issueWith(ctx, caller, request, key))

async function issueWith(
  ctx: Context,
  caller: UserCaller,
  request: TicketRequest,
  key: SigningKey | undefined,
): Promise<Issued> {
  const { service: instrument, access, singleUse } = request
  const { userId } = caller
  const refusal = (): Problem => noAccess(instrument.id, access)
  if (access.until === null) throw refusal()

  const now = Date.now()
  const ttl = Math.min(request.ttlSeconds ?? DEFAULT_TTL_SECONDS, instrument.maxTicketTtl)
  const exp = toUnixSeconds(Math.min(now + ttl * SECOND, access.until))
  const id = newCredentialId()
  const signer = await signerFor(ctx, key)
  const claims = {
    iss: request.issuer,
    sub: userId,
    aud: instrument.id,
    jti: id,
    iat: toUnixSeconds(now),
    exp,
  }
  const token = await new SignJWT(singleUse ? { ...claims, single_use: true } : claims)
    .setProtectedHeader({ alg: ALGORITHM, kid: signer.id, typ: 'JWT' })
    .sign(signer.privateKey)

  const fields = {
    id,
    userId,
    serviceId: instrument.id,
    singleUse,
    address: ctx.address,
    expiresAt: exp * SECOND,
  }
  const credential = credentialRow('ticket', token, fields)
  // The user's access was read in an earlier trip to D1, and may have been removed or shortened since.
  const stillAllowed = must(accessLasts(userId, instrument.id, now, credential.expiresAt), refusal)
  const after = [noteUse(instrument.id, 'ticket', ctx.config.TIME_ZONE), ...(request.alongside ?? [])]
  return issue(ctx, caller, { token, credential }, { before: [stillAllowed, stillSigns(signer)], after })
}

export const noAccess = (instrument: InstrumentId, access: Access): Problem =>
  forbidden(refusalDetail(instrument, access), 'no_access')

function refusalDetail(instrument: InstrumentId, access: Access): string {
  if (access.reason === 'not_yet') return `You may use ${instrument} from ${toOptionalRfc3339(access.from)}.`
  const state = access.reason === 'expired' ? 'Your grant has ended' : 'You have no grant'
  return `${state} for ${instrument}. Ask its manager or an admin.`
}

/**
 * The ticket's claims, if the ticket is valid and the caller may ask about it. Spends a single-use ticket.
 */
export async function introspect(
  ctx: Context,
  caller: KnownCaller,
  token: string,
  ticket: Credential | undefined,
): Promise<JWTPayload | undefined> {
  if (!ticket?.serviceId || !mayIntrospect(caller, ticket.serviceId)) return undefined
  if (ticket.singleUse && !(await tryRevoke(ctx, caller, ticket, 'ticket.spend'))) return undefined
  return { ...decodeJwt(token.trim()), exp: toUnixSeconds(ticket.endsAt) }
}
