import * as z from 'zod'
import type { Visit } from '../../contracts/visit.ts'
import type { Resource } from '../../http/resource.ts'
import { keyFor } from '../../query/query-for.ts'
import { listKeys } from '../../services/search/fields.ts'
import { prepareSearch } from '../../services/search/prepare.ts'
import { Filter, SearchLink, visitors } from '../items/common.tsx'
import { view } from '../operations.ts'
import { FIELDS, SEARCH } from '../paths.ts'
import { More, Table } from '../ui/blocks.tsx'

const KEYS_SHOWN = 200

export const fields: Resource<Visit> = {
  GET: view({
    summary: 'Show the fields that can be searched by',
    allow: visitors,
    open: true,
    query: z.object({ find: z.string().default(''), cursor: z.string().optional() }),
    async page(visit, caller, { find, cursor }) {
      const { rows, next, complete } = await listKeys(visit.ctx, caller, prepareSearch(visit), {
        limit: KEYS_SHOWN,
        cursor,
        containing: find,
      })
      return {
        title: 'Fields',
        lead: 'From the metadata of your items, and of those open to you. In a search, the part after the last dot is enough.',
        back: ['Data', SEARCH],
        body: (
          <>
            <Filter to={FIELDS} label="Part of a name" value={find} />
            {!complete && (
              <p class="hint">There is too much to list it all. Search finds the other fields too.</p>
            )}
            <Table
              rows={rows}
              columns={[
                {
                  heading: 'Field',
                  cell: ({ key, path }) => (
                    <span class="name">
                      <SearchLink q={`has:${keyFor(path)}`}>{key}</SearchLink>
                    </span>
                  ),
                },
                { heading: 'Holds', cell: ({ types }) => [...types].join(', ') },
                { heading: 'Units', cell: ({ units }) => [...units].join(', ') },
              ]}
              empty={
                find ? 'No field has that in its name.' : 'Fields appear here once an item has metadata.'
              }
            />
            <More path={FIELDS} cursor={next} />
          </>
        ),
      }
    },
  }),
}
