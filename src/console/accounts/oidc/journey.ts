// A journey is the state of one sign-in while the browser is away at the OpenID Connect provider. It is kept
// in an encrypted cookie, so that an anonymous visitor cannot make the server store anything.

import { createHmac } from 'node:crypto'
import { EncryptJWT, jwtDecrypt } from 'jose'
import { derive } from '../../../auth/credentials/derive.ts'
import { type Challenge, staleSignIn } from '../../../auth/oidc/provider.ts'
import { cookie, readCookie } from '../../../contracts/browser.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { toUnixSeconds } from '../../../time.ts'
import { withQuery } from '../../navigation.ts'

const COOKIE = 'matisse-oidc'
const LIFE_SECONDS = 600

export interface Journey extends Challenge {
  readonly next: string
  /** The session whose account is to be linked. Without one, this is a sign-in. */
  readonly linking?: string | undefined
}

const keyOf = ({ ctx }: Visit): Buffer => derive(ctx, 'oidc journey', 32)

/** A `Set-Cookie` value. */
export async function journeyCookie(visit: Visit, journey: Journey): Promise<string> {
  const sealed = await new EncryptJWT({ ...journey })
    .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
    .setExpirationTime(toUnixSeconds(Date.now()) + LIFE_SECONDS)
    .encrypt(keyOf(visit))
  return cookie(visit, COOKIE, sealed, LIFE_SECONDS)
}

export const endOfJourney = (visit: Visit): string => cookie(visit, COOKIE, '', 0)

export async function journeyOf(visit: Visit): Promise<Journey> {
  try {
    const options = { currentDate: new Date(Date.now()), keyManagementAlgorithms: ['dir'] }
    return (await jwtDecrypt<Journey>(readCookie(visit, COOKIE) ?? '', keyOf(visit), options)).payload
  } catch {
    throw staleSignIn()
  }
}

/**
 * Proves that the user clicked on a page of their own session, so that another site cannot start linking an
 * identity.
 */
export const linkProof = ({ auth: { cookieHash } }: Visit): string | undefined =>
  cookieHash && createHmac('sha256', cookieHash).update('link an identity').digest('base64url')

// Pages use links and not forms for these, because the policy `form-action 'self'` would also block a form's
// redirect to the provider.
export const signInPath = (next: string | undefined): string => withQuery('/oidc/login', { next })
export const linkPath = (visit: Visit): string => withQuery('/oidc/login', { link: linkProof(visit) })
