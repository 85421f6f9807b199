// The search itself: `GET /data` answers with a page of matches, and `GET /data.csv` with all of them.

import * as z from 'zod'
import { flag } from '../../contracts/fields.ts'
import { recordOut, recordView } from '../../contracts/items/record.ts'
import { listReply } from '../../contracts/lists.ts'
import { csvResponse } from '../../contracts/search/csv.ts'
import {
  asColumns,
  cursorOf,
  parseKeyList,
  parseSort,
  searchPageQuery,
  searchQuery,
} from '../../contracts/search/question.ts'
import { searchers } from '../../contracts/search/rules.ts'
import { tableOf, wholeTable } from '../../contracts/search/table.ts'
import type { Visit } from '../../contracts/visit.ts'
import { prefers } from '../../http/negotiate.ts'
import { type Operation, operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { keysOf, parseQuery } from '../../query/query.ts'
import { findHints } from '../../services/search/hints.ts'
import { prepareSearch, type Search } from '../../services/search/prepare.ts'
import { search } from '../../services/search/search.ts'
import { TAGS } from '../tags.ts'

/** Without `fields`, a table has a column for each key that is searched or sorted by. */
function prepare(visit: Visit, query: z.infer<typeof searchQuery>, isTable: boolean): Search {
  const conditions = parseQuery(query.q)
  const sort = parseSort(query)
  const implied = isTable ? [...keysOf(conditions), ...(sort ? [sort.key] : [])] : []
  const columns = asColumns(query.fields === undefined ? implied : parseKeyList('fields', query.fields))
  return prepareSearch(visit, { conditions, columns, sort })
}

const cellOut = z.array(z.union([z.string(), z.number()]))

// Only a key with a unit in brackets has numbers, so a client that sends none may rely on getting text.
const fieldsOut = z.record(z.string(), cellOut).meta({
  additionalProperties: { type: 'array', items: { type: 'string' } },
  patternProperties: {
    '\\]"?$': { type: 'array', items: { anyOf: [{ type: 'number' }, { type: 'string' }] } },
  },
})

const matchOut = recordOut.extend({ fields: fieldsOut.optional() }).meta({ id: 'Match' })

const hintOut = z
  .object({
    detail: z.string(),
    query: z.string().nullable().describe('A better `q`, with all its faults mended, if there is one.'),
  })
  .meta({ id: 'Hint' })

export const searchItems: Operation<Visit> = operation({
  tag: TAGS.search,
  summary: 'Search the complete items that you may read',
  produces: ['text/csv'],
  allow: searchers,
  query: searchPageQuery.extend({ count: flag.describe('Also give `total`.') }),
  output: z.object({
    items: z.array(matchOut),
    next: z.url().nullable(),
    total: z.int().optional().describe('How many matches there are on all pages together.'),
    hints: z
      .array(hintOut)
      .describe('Why the search may not find what was meant. Only a first page has any.'),
  }),
  load: (visit, { query }) => prepare(visit, query, prefers(visit.request, 'text/csv')),
  async handle(visit, { actor, query, loaded }) {
    const keys = loaded.columns.map(({ written }) => written)
    const { rows, next, total } = await search(visit.ctx, actor, loaded, query)
    const reply = listReply(visit, { rows, next: next && cursorOf(next) }, (_visit, { item, values }) => ({
      ...recordView(visit, item),
      ...(keys.length > 0 && {
        fields: Object.fromEntries(keys.map((key, index) => [key, [...(values[index] ?? [])]])),
      }),
    }))
    const headers = { ...reply.headers, Vary: 'Accept' }
    if (prefers(visit.request, 'text/csv')) return csvResponse(tableOf(visit, loaded.columns, rows), headers)
    const hints = query.cursor ? [] : await findHints(visit.ctx, actor, loaded, { q: query.q, rows })
    return { json: { ...reply.json, total, hints }, headers }
  },
})

export const table: Resource<Visit> = {
  tag: TAGS.search,
  GET: operation({
    summary: 'Download all the matches of a search as one table',
    produces: ['text/csv'],
    gives: { 'Content-Disposition': 'A name for the file.' },
    allow: searchers,
    query: searchQuery,
    load: (visit, { query }) => prepare(visit, query, true),
    handle: (visit, { actor, loaded }) => wholeTable(visit, actor, loaded),
  }),
}
