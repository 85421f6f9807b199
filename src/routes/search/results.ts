// The search itself, `GET /data`, which answers with JSON or CSV.

import * as z from 'zod'
import { recordOut, recordView } from '../../contracts/items/record.ts'
import { listOut, listReply, numberedPageQuery } from '../../contracts/lists.ts'
import { csvResponse } from '../../contracts/search/csv.ts'
import { searchers } from '../../contracts/search/rules.ts'
import { asColumns, parseColumns, tableOf } from '../../contracts/search/table.ts'
import type { Visit } from '../../contracts/visit.ts'
import { prefers } from '../../http/negotiate.ts'
import { type Operation, operation } from '../../http/operation.ts'
import { parseQuery } from '../../query/query.ts'
import { keysOf, prepareSearch, search } from '../../services/search/search.ts'
import { TAGS } from '../tags.ts'

export const searchItems: Operation<Visit> = operation({
  tag: TAGS.search,
  summary: 'Search the complete items that you may read, newest first',
  produces: ['text/csv'],
  allow: searchers,
  query: numberedPageQuery.extend({
    q: z.string().default('').describe('Conditions and words, as in `beam_voltage>=10kV silicon`.'),
    fields: z.string().max(2000).optional().describe('Keys whose values to show, with commas between.'),
  }),
  output: listOut(
    recordOut.extend({ fields: z.record(z.string(), z.array(z.string())).optional() }).meta({ id: 'Match' }),
  ),
  load({ ctx, request }, { query }) {
    const conditions = parseQuery(query.q)
    const implied = prefers(request, 'text/csv') ? keysOf(conditions) : []
    return prepareSearch(
      ctx.db,
      conditions,
      asColumns(query.fields === undefined ? implied : parseColumns(query.fields)),
    )
  },
  async handle(visit, { actor, query, loaded }) {
    const keys = loaded.columns.map(({ written }) => written)
    const page = await search(visit.ctx, actor, loaded, query)
    const reply = listReply(visit, page, (_visit, { item, values }) => ({
      ...recordView(visit, item),
      ...(keys.length > 0 && {
        fields: Object.fromEntries(keys.map((key, index) => [key, [...(values[index] ?? [])]])),
      }),
    }))
    const headers = { ...reply.headers, Vary: 'Accept' }
    if (!prefers(visit.request, 'text/csv')) return { ...reply, headers }
    return csvResponse(tableOf(visit, loaded.columns, page.rows), headers)
  },
})
