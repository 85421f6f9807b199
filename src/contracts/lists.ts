// Paging: the query parameters and the form of the answer that the API's lists share.

import * as z from 'zod'
import type { Page } from '../db/page.ts'
import type { JsonReply } from '../http/reply.ts'
import type { Visit } from './visit.ts'

export const DEFAULT_LIMIT = 50
export const MAX_LIMIT = 1000

export const limit = z.coerce
  .number(`must be a whole number from 1 to ${MAX_LIMIT}`)
  .int()
  .min(1)
  .max(MAX_LIMIT)
  .describe('The most that a page holds.')

export const BAD_CURSOR = 'must be taken from the `next` of the page before'

const CURSOR = 'Set by the `next` of the page before.'

export const pageQuery = z.strictObject({
  limit: limit.default(DEFAULT_LIMIT),
  cursor: z.string().max(512, BAD_CURSOR).optional().describe(CURSOR),
})

/** For a list whose cursor is a number. */
export const numberedPageQuery = pageQuery.extend({
  cursor: z
    .string()
    .regex(/^\d{1,15}$/, BAD_CURSOR)
    .transform(Number)
    .optional()
    .describe(CURSOR),
})

export interface List<Entry> {
  items: Entry[]
  next: string | null
}

export const listOut = <Entry>(entry: z.ZodType<Entry>): z.ZodType<List<Entry>> =>
  z.object({ items: z.array(entry), next: z.url().nullable() })

/** The URL of this request, with another value for one parameter. */
export function nextUrl({ origin, url }: Visit, name: string, value: string): string {
  const query = new URLSearchParams(url.search)
  query.set(name, value)
  return `${origin}${url.pathname}?${query}`
}

export const linkHeader = (next: string | null): Record<string, string> =>
  next === null ? {} : { Link: `<${next}>; rel="next"` }

export function listReply<Row, Entry>(
  visit: Visit,
  page: Page<Row>,
  view: (visit: Visit, row: Row) => Entry,
): JsonReply<List<Entry>> {
  const next = page.next === undefined ? null : nextUrl(visit, 'cursor', page.next)
  return { json: { items: page.rows.map((row) => view(visit, row)), next }, headers: linkHeader(next) }
}
