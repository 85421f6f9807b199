import * as z from 'zod'
import { keyList, parseKeyList, searchQuery, withoutRepeats } from '../../contracts/search/question.ts'
import { searchers } from '../../contracts/search/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { parseQuery } from '../../query/query.ts'
import { findFacets } from '../../services/search/facets.ts'
import { prepareSearch } from '../../services/search/prepare.ts'
import { TAGS } from '../tags.ts'

const value = z.union([z.number(), z.string()])

const facetOut = z
  .object({
    count: z.int().describe('How many matches have the key.'),
    values: z.array(z.object({ value, count: z.int() })).describe('The commonest first.'),
    unit: z.string().nullable().describe('Of every number in this facet.'),
    min: value.nullable(),
    max: value.nullable(),
    histogram: z
      .array(z.object({ from: value, to: value, count: z.int() }))
      .describe('A bar includes `from`, but not `to`.'),
  })
  .meta({ id: 'Facet' })

export const facets: Resource<Visit> = {
  tag: TAGS.search,
  GET: operation({
    summary: 'Count the values that the matches of a search have',
    allow: searchers,
    query: searchQuery.pick({ q: true }).extend({
      keys: keyList.describe(
        'With commas between, as in `detector,wd[mm]`. Without it, those that tell the matches apart.',
      ),
    }),
    output: z.object({ total: z.int(), facets: z.record(z.string(), facetOut) }),
    load: (visit, { query }) =>
      prepareSearch(visit, {
        conditions: parseQuery(query.q),
        columns: withoutRepeats(parseKeyList('keys', query.keys)),
      }),
    async handle({ ctx }, { actor, loaded }) {
      const { total, facets } = await findFacets(ctx, actor, loaded)
      return { json: { total, facets: Object.fromEntries(facets) } }
    },
  }),
}
