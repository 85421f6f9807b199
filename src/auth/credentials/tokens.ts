// Makes, recognises and hashes the random tokens that Matisse hands out.

import { sha256Of } from '../../bytes.ts'

const PREFIXES = {
  session: 'mts_',
  key: 'mtk_',
  service_key: 'mtk_',
  invitation: 'mti_',
  link: 'mtl_',
  upload_link: 'mtu_',
  device_code: 'mtd_',
} as const

type TokenKind = keyof typeof PREFIXES
/** A device code identifies no caller, so it is not a kind of credential. */
export type OpaqueKind = Exclude<TokenKind, 'device_code'>

const randomText = (bytes: number, encoding: 'base64url' | 'hex'): string =>
  Buffer.from(crypto.getRandomValues(new Uint8Array(bytes))).toString(encoding)

// Cloudflare adds the request's URL to each log line. It blanks a segment of the path only if that has at
// least two digits, two capitals and two small letters.
const isBlankedByCloudflare = (token: string): boolean =>
  [/\d/g, /[A-Z]/g, /[a-z]/g].every((kind) => (token.match(kind)?.length ?? 0) >= 2)

/** 256 random bits. The prefix lets secret scanners, and `redact`, recognise it. */
export function newToken(kind: TokenKind): string {
  const token = PREFIXES[kind] + randomText(32, 'base64url')
  return isBlankedByCloudflare(token) ? token : newToken(kind)
}

/** The id is not secret, and sorts by time of creation. */
export const newCredentialId = (): string => Date.now().toString(16).padStart(12, '0') + randomText(10, 'hex')

/** A fast hash is enough for a secret that nobody can guess. */
export const hashToken = (token: string): string => sha256Of(token)

export const isSessionToken = (text: string | undefined): text is string =>
  text?.startsWith(PREFIXES.session) === true

export const isKeyToken = (text: string): boolean => /^mtk_[\w-]{43}$/.test(text)

/** Blanks all that looks like one of our tokens or a JWT, even if it is cut short. */
export const redact = (text: string): string =>
  text.replace(/mt[a-z]_[\w-]{8,}|eyJ[\w.-]{16,}/gi, '[redacted]')
