// Schemas for the kinds of value that several resources take, such as ids, times and lines of text.

import * as z from 'zod'
import { isKeyToken } from '../auth/credentials/tokens.ts'
import {
  APPLICATION_RULE,
  ID_RULE,
  parseApplicationId,
  parseGroupId,
  parseInstrumentId,
  parseUserId,
} from '../ids.ts'
import { toRfc3339 } from '../time.ts'

const wellFormed = (maxChars: number): z.ZodString =>
  z
    .string()
    .max(maxChars)
    .refine((text) => text.isWellFormed(), 'has half of a surrogate pair')

/** Control characters would break a header, a terminal or a CSV row. */
export const line = (maxChars: number): z.ZodString =>
  wellFormed(maxChars).regex(/^\P{Cc}*$/u, 'must not have control characters or line breaks')

export const paragraphs = (maxChars: number): z.ZodString =>
  wellFormed(maxChars).regex(/^[\P{Cc}\t\r\n]*$/u, 'must not have control characters')

export const email = line(254).regex(/^[^\s@]+@[^\s@]+$/, 'must be an address, such as ada@example.org')

export const password = wellFormed(1024)
  .min(8, 'must have at least 8 characters')
  .refine((text) => !isKeyToken(text), 'must not look like a key')

/**
 * Normalises common spellings of a time. RFC 3339 allows lower case, and a space for the T as Python prints
 * it. `date -Iminutes` leaves out the seconds.
 */
const strictTime = (text: string): string =>
  text
    .toUpperCase()
    .replace(
      /^(.{10})[T ](\d\d:\d\d)(:\d\d)?/,
      (_, day, clock, seconds = ':00') => `${day}T${clock}${seconds}`,
    )

/** Parses to milliseconds since 1970. The zone is required, because it could only be guessed. */
export const time = z
  .string()
  .meta({ format: 'date-time' })
  .overwrite(strictTime)
  .pipe(z.iso.datetime({ offset: true, error: 'must be a time with its zone, such as 2026-03-06T17:00:00Z' }))
  .transform(Date.parse)
  .refine((at) => /^\d{4}-/.test(toRfc3339(at)), 'must be within the years 0000 to 9999 in UTC')

export const futureTime = time.refine((at) => at > Date.now(), 'must be in the future')

export const timeOut = z.iso.datetime()

/** In a merge patch, null takes a field back to its default. */
export const resettable = <T>(schema: z.ZodType<T>, fallback: T): z.ZodOptional<z.ZodType<T>> =>
  schema
    .nullable()
    .transform((value) => value ?? fallback)
    .optional()

/** Fields that a PUT ignores, so that what GET gave can be edited and sent back. */
export const ignored = <Name extends string>(...names: Name[]): Record<Name, z.ZodOptional<z.ZodUnknown>> =>
  Object.fromEntries(names.map((name) => [name, z.unknown().optional().meta({ readOnly: true })])) as Record<
    Name,
    z.ZodOptional<z.ZodUnknown>
  >

const parsed = <Id>(parse: (text: string) => Id | undefined, rule: string): z.ZodType<Id, string> =>
  z.string().transform((text, issues) => {
    const id = parse(text)
    if (id === undefined) issues.addIssue(rule)
    return id ?? z.NEVER
  })

/** An id, or the URL of what it names. */
const reference = <Id>(
  collection: string,
  parse: (text: string) => Id | undefined,
): z.ZodType<Id, string> => {
  const url = new RegExp(`^https?://[^/]+/${collection}/([^/]+)/?$`)
  return parsed((text) => parse(url.exec(text)?.[1]?.replaceAll('%40', '@') ?? text), ID_RULE)
}

export const userId = reference('users', parseUserId)
export const groupId = reference('groups', parseGroupId)
export const instrumentId = reference('services', parseInstrumentId)
export const applicationId = parsed(parseApplicationId, APPLICATION_RULE)

/** A query parameter that is on when it is there, as in `?dry_run` or `?dry_run=true`. */
export const flag = z
  .stringbool({ truthy: ['', 'true', '1', 'yes'], falsy: ['false', '0', 'no'] })
  .default(false)
  .meta({ type: 'boolean' })

export const withheldOut = z
  .array(z.string())
  .optional()
  .describe(
    'Only for a key that may write but not read: the members that are blank, because it may not see them.',
  )
