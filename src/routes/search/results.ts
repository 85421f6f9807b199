import * as z from 'zod'
import { mayList } from '../../auth/policy/item-policy.ts'
import { listOut, listReply, numberedPageQuery } from '../../contracts/lists.ts'
import { whoever } from '../../contracts/rules.ts'
import { type Cell, csvResponse } from '../../contracts/search/csv.ts'
import type { Visit } from '../../contracts/visit.ts'
import { prefers } from '../../http/negotiate.ts'
import { type Operation, operation } from '../../http/operation.ts'
import type { Match } from '../../index/confirm.ts'
import { invalid } from '../../problem.ts'
import { type Key, parseKeys } from '../../query/keys.ts'
import { MAX_CONDITIONS, parseQuery } from '../../query/query.ts'
import { keysOf, prepareSearch, search } from '../../services/search/search.ts'
import { recordOut, recordView } from '../items/record.ts'

const RECORD_COLUMNS = [
  'id',
  'name',
  'owner',
  'service',
  'created_at',
  'size',
  'content_type',
  'sha256',
  'url',
] as const

export const searchers = whoever('a credential that may read; anyone, for public items', mayList)

export function parseColumns(list: string): Key[] {
  const refusal = (detail: string): Error => invalid({ pointer: '/fields', detail })
  const keys = parseKeys(list, (fault, hint) => refusal(`${fault}. ${hint}`))
  if (keys.length > MAX_CONDITIONS) throw refusal(`names more than ${MAX_CONDITIONS} keys`)
  return keys
}

/** Of two columns with one heading, a script would silently keep the last. */
const heading = (key: string): string =>
  RECORD_COLUMNS.some((column) => column === key) ? `${key} (metadata)` : key

/** The record has its own columns. */
export const asColumns = (keys: Key[]): Key[] => [
  ...new Map(keys.filter((key) => !key.record).map((key) => [key.written, key])).values(),
]

export function tableOf(visit: Visit, columns: readonly Key[], matches: readonly Match[]): Cell[][] {
  const rows = matches.map(({ item, values }) => {
    const record = recordView(visit, item)
    return [
      ...RECORD_COLUMNS.map((column) => record[column]),
      ...columns.map((_key, index) => values[index]?.join(' | ') ?? ''),
    ]
  })
  return [[...RECORD_COLUMNS, ...columns.map(({ written }) => heading(written))], ...rows]
}

export const searchItems: Operation<Visit> = operation({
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
