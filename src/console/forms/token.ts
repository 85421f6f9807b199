// A form's token is a random nonce, signed with the session. The signature proves that the console served the
// form, and the nonce lets the server notice when the same form is submitted twice.

import { createHmac, timingSafeEqual } from 'node:crypto'
import type { Visit } from '../../contracts/visit.ts'
import { forbidden, type Problem } from '../../problem.ts'

const signed = (session: string, nonce: string): string =>
  `${nonce}.${createHmac('sha256', session).update(nonce).digest('base64url')}`

export const newFormToken = ({ auth: { cookieHash } }: Visit): string | undefined =>
  cookieHash && signed(cookieHash, crypto.randomUUID())

/** Undefined unless the token was made for this session. */
export function nonceIn(
  { auth: { cookieHash } }: Visit,
  token: string | null | undefined,
): string | undefined {
  if (!cookieHash || !token) return undefined
  const [nonce = ''] = token.split('.')
  const given = Buffer.from(token)
  const expected = Buffer.from(signed(cookieHash, nonce))
  return given.length === expected.length && timingSafeEqual(given, expected) ? nonce : undefined
}

export const staleForm = (): Problem =>
  forbidden(
    'This form was from an earlier session, so nothing was changed. Check it and send it again.',
    'stale_form',
  )
