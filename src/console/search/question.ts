// The query parameters of the search page and of its CSV download, and the search that they describe.

import * as z from 'zod'
import { numberedPageQuery } from '../../contracts/lists.ts'
import { asColumns, parseColumns } from '../../contracts/search/table.ts'
import type { Visit } from '../../contracts/visit.ts'
import { MAX_CONDITIONS, parseQuery } from '../../query/query.ts'
import { keysOf, prepareSearch, type Search } from '../../services/search/search.ts'

export const question = z.object({
  ...numberedPageQuery.shape,
  q: z.string().default(''),
  fields: z.string().max(2000).default(''),
})

export type Question = z.infer<typeof question>

/** Prepares the search, with a column for each of `fields` and for each field that the query names. */
export function prepare({ ctx }: Visit, { q, fields }: Question): Search {
  const conditions = parseQuery(q)
  const columns = asColumns([...parseColumns(fields), ...keysOf(conditions)])
  return prepareSearch(ctx.db, conditions, columns.slice(0, MAX_CONDITIONS))
}
