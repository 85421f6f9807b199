import { unescape as decodeLeniently } from 'node:querystring'
import { headerText } from '../../bytes.ts'
import type { Problem } from '../../problem.ts'
import { unauthenticated } from '../caller.ts'
import { hashToken, isKeyToken } from './tokens.ts'

export interface PresentedToken {
  readonly kind: 'token'
  readonly tokenHash: string
  readonly isKey: boolean
  /**
   * Set if the token came as a cookie. It is `unproven` on a write with no proof that our own page sent it.
   */
  readonly cookie?: 'trusted' | 'unproven'
  /** Whether this is an automatic page refresh, which must not keep the session alive. */
  readonly unattended?: boolean
}

/** A credential as it was presented, not yet verified. */
export type Presented =
  | { readonly kind: 'none' }
  | { readonly kind: 'password'; readonly username: string; readonly password: string }
  | PresentedToken
  | { readonly kind: 'malformed'; readonly problem: Problem }

export function parseAuthorization(header: string | null): Presented {
  if (header === null) return { kind: 'none' }
  const [, scheme, value = ''] = /^(\S+) +(\S+)$/.exec(header) ?? []
  switch (scheme?.toLowerCase()) {
    case 'bearer':
      return presentedToken(value)
    case 'basic':
      return parseBasic(value)
    default:
      return malformed('Authorization must be "Basic" with a password, or "Bearer" with a token.')
  }
}

function parseBasic(encoded: string): Presented {
  if (!/^[A-Za-z0-9+/]+={0,2}$/.test(encoded)) return malformed('The Basic credentials are not valid base64.')
  const parts = splitPair(encoded)
  if (!parts) return malformed('Basic credentials are base64 of user:password, and these have no colon.')
  return presentedPassword(parts.username, parts.password)
}

/** A key is accepted in place of the password, for clients that support only Basic authentication. */
export function presentedPassword(username: string, password: string): Presented {
  const key = formDecoded(password)
  return isKeyToken(key) ? presentedToken(key) : { kind: 'password', username, password }
}

interface BasicParts {
  readonly username: string
  readonly password: string
}

function splitPair(encoded: string): BasicParts | undefined {
  const pair = headerText(Buffer.from(encoded, 'base64'))
  const colon = pair.indexOf(':')
  return colon < 0 ? undefined : { username: pair.slice(0, colon), password: pair.slice(colon + 1) }
}

export function basicParts(header: string | null): BasicParts | undefined {
  const encoded = /^basic +(\S+)$/i.exec(header ?? '')?.[1]
  return encoded === undefined ? undefined : splitPair(encoded)
}

/** OAuth clients form-encode both parts of Basic, some of them even `_` and `-`. No id or key has a space. */
export const formDecoded = (part: string): string => decodeLeniently(part)

export const presentedToken = (text: string): PresentedToken => ({
  kind: 'token',
  tokenHash: hashToken(text),
  isKey: isKeyToken(text),
})

const malformed = (detail: string): Presented => ({
  kind: 'malformed',
  problem: unauthenticated('malformed_credentials', detail),
})
