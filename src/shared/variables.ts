// The facility's variables. The Worker checks its settings against this schema, and the command passes on
// each name in it from the environment. A name that ends in _SECRET or _PASSWORD is deployed as a secret.

import * as z from 'zod'
import { isTimeZone } from './time-zone.ts'

export const MIN_SECRET_CHARS = 32

const origin = z
  .url({ protocol: /^https?$/, error: 'must be an origin, such as https://matisse.example.org', abort: true })
  .refine((url) => new URL(url).pathname === '/', 'must be an origin, without a path')
  .transform((url) => new URL(url).origin)

/** Whether a URL is https, or plain http to this machine. */
export function isSafeUrl(text: string): boolean {
  const url = URL.parse(text)
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url?.hostname ?? '')
  return url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback)
}

export const issuerUrl = z
  .string()
  .max(500)
  .refine(
    (url) => isSafeUrl(url) && /^https?:[^\s?#]+$/.test(url),
    'must be an https URL without a query, or an http one on loopback',
  )

const wholeNumber = (min: number, max: number): z.ZodType<number> => z.coerce.number().int().min(min).max(max)

const variables = z.object({
  MATISSE_SECRET: z
    .string('is not set; make one with `openssl rand -base64 32`')
    .min(MIN_SECRET_CHARS, `must have at least ${MIN_SECRET_CHARS} characters`),
  MATISSE_ADMIN_PASSWORD: z.string().optional(),
  PUBLIC_URL: origin.optional(),
  PUBLIC_DIRECTORY: z.stringbool().default(true),
  TIME_ZONE: z.string().refine(isTimeZone, 'must be an IANA name, such as Europe/Berlin').default('UTC'),
  CORS_ORIGINS: z
    .string()
    .transform((list) => list.split(/[\s,]+/).filter(Boolean))
    .pipe(z.array(z.union([z.literal('*'), origin], 'must be origins, separated by commas')))
    .default([]),
  DISPLAY_EXCEPTIONS: z.stringbool().default(false),
  // R2 takes just under 5 GiB in one put.
  MAX_PUT_BYTES: wholeNumber(1, 5_000_000_000).default(100_000_000),
  // Each byte of an export is checksummed, within the 300 seconds of CPU that wrangler.toml asks for.
  MAX_EXPORT_BYTES: wholeNumber(1, 1_000_000_000_000).default(5_000_000_000),
  // D1's limit is 10 GB, and signing in and deleting need some room too.
  MAX_DATABASE_BYTES: wholeNumber(1, 1_000_000_000_000).default(9_500_000_000),
  INDEX_JURISDICTION: z
    .string()
    .regex(/^[a-z-]+$/, 'must be a jurisdiction, such as eu')
    .optional(),
  SESSION_IDLE_SECONDS: wholeNumber(1, 31_536_000).default(43_200),
  SESSION_MAX_SECONDS: wholeNumber(1, 31_536_000).default(1_209_600),
  SESSION_STORE: z.enum(['d1', 'kv']).default('d1'),
  AUDIT_KEEP_DAYS: wholeNumber(1, 36_500).optional(),
  OIDC_ISSUER: issuerUrl.optional(),
  OIDC_CLIENT_ID: z.string().optional(),
  OIDC_CLIENT_SECRET: z.string().optional(),
  OIDC_CLIENT_AUTH: z.enum(['client_secret_post', 'client_secret_basic']).optional(),
  OIDC_NAME: z.string().max(60).default('your institution'),
  OIDC_CREATE_USERS: z.stringbool().default(false),
  OIDC_QUOTA_BYTES: z
    .union(
      [z.literal('none').transform(() => null), wholeNumber(0, Number.MAX_SAFE_INTEGER)],
      'must be a number of bytes, or none',
    )
    .default(10_000_000_000),
  PASSWORD_SIGN_IN: z.enum(['all', 'admins']).default('all'),
})

export const consistentVariables = variables
  .refine((set) => !set.OIDC_ISSUER || set.OIDC_CLIENT_ID, {
    path: ['OIDC_CLIENT_ID'],
    error: 'is needed with OIDC_ISSUER',
  })
  .refine((set) => set.OIDC_ISSUER || set.PASSWORD_SIGN_IN === 'all', {
    path: ['PASSWORD_SIGN_IN'],
    error: 'needs OIDC_ISSUER, or users have no way in',
  })

export const VARIABLE_NAMES: readonly string[] = Object.keys(variables.shape)

export type Config = Readonly<z.infer<typeof variables>>
