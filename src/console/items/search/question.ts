import * as z from 'zod'
import { MAX_CONDITIONS, parseQuery } from '../../../metadata/search/query.ts'
import { numberedPageQuery } from '../../../routes/lists.ts'
import { asColumns, parseColumns } from '../../../routes/search/results.ts'
import type { Visit } from '../../../routes/visit.ts'
import { keysOf, prepareSearch, type Search } from '../../../services/search/search.ts'

export const question = z.object({
  ...numberedPageQuery.shape,
  q: z.string().default(''),
  fields: z.string().max(2000).default(''),
})

export type Question = z.infer<typeof question>

/** With a column for each field that the query names, and for each that was asked for besides. */
export function prepare({ ctx }: Visit, { q, fields }: Question): Search {
  const conditions = parseQuery(q)
  const columns = asColumns([...parseColumns(fields), ...keysOf(conditions)])
  return prepareSearch(ctx.db, conditions, columns.slice(0, MAX_CONDITIONS))
}
