// The pages that offer the matches of a search as a zip or as CSV, in several parts if there are too many.

import type { Child } from 'hono/jsx'
import { attachment } from '../../contracts/content.ts'
import { flag } from '../../contracts/fields.ts'
import { csvResponse } from '../../contracts/search/csv.ts'
import { exportQuery } from '../../contracts/search/export.ts'
import { tableOf } from '../../contracts/search/table.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Resource } from '../../http/resource.ts'
import { parseQuery } from '../../query/query.ts'
import { type Excess, MAX_SEARCH_PAGES, select, spanOf } from '../../services/search/export/selection.ts'
import { followSearch } from '../../services/search/follow.ts'
import { prepareSearch } from '../../services/search/search.ts'
import { toRfc3339 } from '../../time.ts'
import { visitors } from '../items/common.tsx'
import { withQuery } from '../navigation.ts'
import { view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { EXPORT, itemPath, SEARCH, TABLE } from '../paths.ts'
import { counted, formatBytes } from '../ui/values.tsx'
import { prepare, question } from './question.ts'

// The size of the API's largest page, so that the rows' values fit into memory.
const MAX_TABLE_ROWS = 1000

const REASONS: Record<Excess['of'], (limit: number) => string> = {
  objects: (limit) =>
    `One download holds up to ${counted(limit, 'item')}, and fewer if their metadata is large.`,
  bytes: (limit) => `One download holds up to ${formatBytes(limit)}.`,
  searching: () => 'There are too many items to search for one download.',
}

interface Offer {
  readonly title: string
  readonly q: string
  readonly content: Child
  readonly download: readonly [label: string, url: string] | undefined
  /** Why this is only a part, and where the next one is. */
  readonly rest: readonly [reason: string, url: string] | undefined
}

const offer = ({ title, q, content, download, rest }: Offer): Page => ({
  title,
  lead: q ? <code>{q}</code> : 'All that you may read',
  back: ['Data', withQuery(SEARCH, { q })],
  body: (
    <div class="card">
      {rest && (
        <div class="notice warn">
          <p>{rest[0]} Take the matches part by part, or narrow the search.</p>
        </div>
      )}
      <p>{content}</p>
      <div class="row">
        {download && (
          <a class="button primary" href={download[1]}>
            {download[0]}
          </a>
        )}
        {rest && (
          <a class="button" rel="next" href={rest[1]}>
            Go on to the next part
          </a>
        )}
      </div>
    </div>
  ),
})

export const exportPage: Resource<Visit> = {
  GET: view({
    summary: 'Show what an export holds, and offer it whole or in parts',
    allow: visitors,
    open: true,
    query: exportQuery,
    async page({ ctx }, caller, { q, ...span }) {
      const { members, excess } = await select(ctx, caller, prepareSearch(ctx.db, parseQuery(q)), span)
      const bytes = members.reduce((sum, { item }) => sum + item.size, 0)
      const zip = withQuery('/export', { q, ...(excess ? spanOf(members, excess) : span) })
      const isPart = excess !== undefined || span.before !== undefined
      const content = excess?.oversized ? (
        <>
          <a href={itemPath(excess.oversized.id)}>{excess.oversized.name}</a> is too large for any export.
          Download it from its own page.
        </>
      ) : members.length === 0 ? (
        `Nothing matches${isPart ? ' in this part' : ''}.`
      ) : (
        `${counted(members.length, 'item')}, ${formatBytes(bytes)} in all. The zip holds the files and their original metadata, as an RO-Crate.`
      )
      return offer({
        title: 'Export files',
        q,
        content,
        download: members.length > 0 ? [isPart ? 'Download this part' : 'Download the zip', zip] : undefined,
        rest: excess && [REASONS[excess.of](excess.limit), withQuery(EXPORT, { q, ...excess.rest })],
      })
    },
  }),
}

export const table: Resource<Visit> = {
  GET: view({
    summary: 'Download the matches as CSV, or offer them in parts',
    allow: visitors,
    open: true,
    query: question.extend({ part: flag }),
    async page(visit, caller, asked) {
      const { q, fields, cursor, part } = asked
      const query = prepare(visit, asked)
      const wanted = { limit: MAX_TABLE_ROWS, cursor }
      const { rows, next } = await followSearch(visit.ctx, caller, query, wanted, MAX_SEARCH_PAGES)
      // Send the CSV at once only if it is complete, or if the user has knowingly asked for a part.
      if (part || (next === undefined && cursor === undefined)) {
        const name = `matisse-${toRfc3339(Date.now()).slice(0, 10)}${part ? `-part-${next ?? 0}` : ''}.csv`
        return csvResponse(tableOf(visit, query.columns, rows), { 'Content-Disposition': attachment(name) })
      }
      // Fix where this part starts, so that items stored before the download do not push its last rows out.
      const start = rows[0] && rows[0].item.seq + 1
      return offer({
        title: 'Table as CSV',
        q,
        content: `This part has ${counted(rows.length, 'row')}.`,
        download: start
          ? ['Download this part', withQuery(TABLE, { q, fields, cursor: start, part: 1 })]
          : undefined,
        rest: next
          ? [
              `One table holds up to ${counted(MAX_TABLE_ROWS, 'row')}.`,
              withQuery(TABLE, { q, fields, cursor: next }),
            ]
          : undefined,
      })
    },
  }),
}
