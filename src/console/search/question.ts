// The query parameters of the search page and of its CSV download, and the search that they describe.

import * as z from 'zod'
import { asColumns, parseKeyList, parseSort, searchPageQuery } from '../../contracts/search/question.ts'
import type { Visit } from '../../contracts/visit.ts'
import { keysOf, MAX_CONDITIONS, parseQuery } from '../../query/query.ts'
import { prepareSearch, type Search } from '../../services/search/prepare.ts'

export const question = z.object(searchPageQuery.shape)

export type Question = z.infer<typeof question>

/**
 * Prepares the search, with a column for each of `fields` and for each field that is searched or sorted by.
 */
export function prepare(visit: Visit, asked: Question): Search {
  const conditions = parseQuery(asked.q)
  const sort = parseSort(asked)
  const keys = [...parseKeyList('fields', asked.fields), ...keysOf(conditions), ...(sort ? [sort.key] : [])]
  return prepareSearch(visit, { conditions, columns: asColumns(keys).slice(0, MAX_CONDITIONS), sort })
}
