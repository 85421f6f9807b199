// The query parameters that searches share, and their translation into what the services take.

import * as z from 'zod'
import { invalid } from '../../problem.ts'
import { type Key, parseKeys, wantedUnit } from '../../query/keys.ts'
import { isUnsorted, type Position, unsorted } from '../../query/order.ts'
import { MAX_CONDITIONS } from '../../query/query.ts'
import type { Sort } from '../../services/search/prepare.ts'
import { BAD_CURSOR, pageQuery } from '../lists.ts'

export const keyList = z.string().max(2000).optional()

export const searchQuery = z.strictObject({
  q: z.string().default('').describe('Conditions and words, as in `beam_voltage>=10kV silicon`.'),
  fields: keyList.describe(
    'Keys whose values to show, with commas between. `wd[mm]` gives numbers in that unit.',
  ),
  sort: keyList.describe(
    'The key to order by. A minus in front puts the greatest first. Without it, the newest.',
  ),
})

const position = z.tuple([
  z.int().nonnegative(),
  z.string().regex(/^[1-5]/),
  z.union([z.number(), z.string()]),
])

/** A place among the newest is an item's number. A place in a sorted list also has the item's value. */
export const cursorOf = (at: Position): string =>
  isUnsorted(at)
    ? String(at.seq)
    : Buffer.from(JSON.stringify([at.seq, at.scale, at.value])).toString('base64url')

function positionIn(cursor: string): Position | undefined {
  if (/^\d{1,15}$/.test(cursor)) return unsorted(Number(cursor))
  try {
    const [seq, scale, value] = position.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()))
    return { seq, scale, value }
  } catch {
    return undefined
  }
}

export const searchPageQuery = searchQuery.extend({
  limit: pageQuery.shape.limit,
  cursor: z
    .string()
    .transform(positionIn)
    .refine((at) => at !== undefined, BAD_CURSOR)
    .optional()
    .describe('Set by the `next` of the page before.'),
})

/** `parameter` is the name under which the list was sent, for the error. */
export function parseKeyList(parameter: string, list = '', most = MAX_CONDITIONS): Key[] {
  const refusal = (detail: string): Error => invalid({ pointer: `/${parameter}`, detail })
  const keys = parseKeys(list, (fault, hint) => refusal(`${fault}. ${hint}`))
  if (keys.length > most) throw refusal(`names more than ${most === 1 ? 'one key' : `${most} keys`}`)
  return keys
}

export function parseSort({
  sort = '',
  cursor,
}: {
  sort?: string | undefined
  cursor?: Position | undefined
}): Sort | undefined {
  const [, sign, written] = /^\s*([-+]?)(.*)/s.exec(sort) ?? []
  const [key] = parseKeyList('sort', written, 1)
  if (!key && sign) throw invalid({ pointer: '/sort', detail: 'needs a key, as in -beam_voltage' })
  if (!key && cursor && !isUnsorted(cursor)) throw invalid({ pointer: '/cursor', detail: BAD_CURSOR })
  return key && { key, isDescending: sign === '-' }
}

export const withoutRepeats = (keys: readonly Key[]): Key[] => [
  ...new Map(keys.map((key) => [key.written, key])).values(),
]

/** The record has its own columns already, so one of its keys gets another only if it is converted. */
export const asColumns = (keys: readonly Key[]): Key[] =>
  withoutRepeats(keys.filter((key) => !key.record || wantedUnit(key)))
