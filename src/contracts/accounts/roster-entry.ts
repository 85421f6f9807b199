// The schema of one user in a roster. It accepts lists, dates and numbers as spreadsheets write them.

import * as z from 'zod'
import { parseDay } from '../../formats/values/days.ts'
import { instantsIn, isChosen } from '../../shared/time-zone.ts'
import { DAY } from '../../time.ts'
import * as field from '../fields.ts'

const MAX_GROUPS = 20

const groups = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(/[,;|\r\n]/).flatMap((id) => id.trim() || []) : value),
  z.array(field.groupId).max(MAX_GROUPS, `A row has at most ${MAX_GROUPS} groups.`),
)

const END_RULE = 'must be a day, such as 2026-03-06, or a time with its zone, such as 2026-03-06T17:00:00Z'
const UNSETTLED = 'and the roster does not settle the order of day and month. Write it as YYYY-MM-DD.'

/** A day means the end of that day. A time may lack its zone only if the facility has chosen one. */
const endIn = (zone: string, instantOf = instantsIn(zone)) =>
  z.string(END_RULE).transform((text, issues) => {
    const day = parseDay(text.toLowerCase())
    if (typeof day === 'number') return instantOf(day + DAY)
    const wallTime = isChosen(zone) ? field.time.safeParse(`${text}Z`).data : undefined
    const at = wallTime === undefined ? field.time.safeParse(text).data : instantOf(wallTime)
    if (at !== undefined) return at
    const message = typeof day === 'object' ? `${day.doubt}, ${UNSETTLED}` : END_RULE
    issues.addIssue({ code: 'custom', message, input: text })
    return z.NEVER
  })

// Nobody means a fraction of a byte, so a point before three digits is a thousands separator, as in 5.000.
const GROUPED = /^[1-9]\d{0,2}([,.'\s])\d{3}(\1\d{3})*$/
const PLAIN = /^\d+(\.00?|(\.\d+)?e\+?\d+)?$/i
const BYTES_RULE = 'must be a whole number of bytes, such as 5000000000'

const byteCount = z.preprocess(
  (value) => {
    if (typeof value !== 'string') return value
    if (GROUPED.test(value)) return Number(value.replace(/\D/g, ''))
    return PLAIN.test(value) ? Number(value) : value
  },
  z.int(BYTES_RULE).min(0, BYTES_RULE),
)

/** The zone changes only what `not_after` means, and not the schema's shape. */
export const rosterEntryIn = (zone: string) =>
  z.strictObject({
    id: field.userId,
    name: field.line(200).nullish(),
    email: field.email.nullish(),
    groups: groups.nullish(),
    not_after: endIn(zone).nullish(),
    quota_bytes: byteCount.nullish(),
    password: z.never('must be left out: each new user sets their own at their invitation link').optional(),
    admin: z.literal(false, 'must be left out: an admin is made with PATCH /users/{user}').optional(),
    disabled: z.literal(false, 'must be left out: a user is disabled with PATCH /users/{user}').optional(),
  })

/** The entries of a file, before they are checked. */
export interface RosterSource {
  readonly entries: { row: number; fields: unknown; error?: string | undefined }[]
  /** The heading that the file has for a field. */
  readonly headingOf: (name: string) => string
  readonly warnings: string[]
}
