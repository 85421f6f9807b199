// The page that offers the matches of a search as a zip, in several parts if there are too many, and their
// table.

import type { Child } from 'hono/jsx'
import { exportQuery } from '../../contracts/search/export.ts'
import { wholeTable } from '../../contracts/search/table.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Resource } from '../../http/resource.ts'
import { parseQuery } from '../../query/query.ts'
import { type Excess, select, spanOf } from '../../services/search/export/selection.ts'
import { prepareSearch } from '../../services/search/prepare.ts'
import { visitors } from '../items/common.tsx'
import { withQuery } from '../navigation.ts'
import { view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { EXPORT, itemPath, SEARCH } from '../paths.ts'
import { counted, formatBytes } from '../ui/values.tsx'
import { prepare, question } from './question.ts'

const REASONS: Record<Excess['of'], (limit: number) => string> = {
  items: (limit) => `One download holds up to ${counted(limit, 'item')}.`,
  bytes: (limit) => `One download holds up to ${formatBytes(limit)}.`,
}

interface Offer {
  readonly q: string
  readonly content: Child
  readonly download: readonly [label: string, url: string] | undefined
  /** Why this is only a part, and where the next one is. */
  readonly rest: readonly [reason: string, url: string] | undefined
}

const offer = ({ q, content, download, rest }: Offer): Page => ({
  title: 'Export files',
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
    async page(visit, caller, { q, ...span }) {
      const query = prepareSearch(visit, { conditions: parseQuery(q) })
      const { members, excess } = await select(visit.ctx, caller, query, span)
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
    summary: 'Download the matches as CSV',
    allow: visitors,
    open: true,
    query: question,
    page: (visit, caller, asked) => wholeTable(visit, caller, prepare(visit, asked)),
  }),
}
