import { mayReadMetadata } from '../../auth/policy/item-policy.ts'
import { attachment } from '../../contracts/content.ts'
import { itemUrl } from '../../contracts/items/record.ts'
import { whoever } from '../../contracts/rules.ts'
import { exportQuery } from '../../contracts/search/export.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { Problem } from '../../problem.ts'
import { parseQuery } from '../../query/query.ts'
import { archive } from '../../services/search/export/archive.ts'
import {
  type Excess,
  type Member,
  type Span,
  select,
  spanOf,
} from '../../services/search/export/selection.ts'
import { prepareSearch } from '../../services/search/prepare.ts'
import { dayAt } from '../../shared/time-zone.ts'
import { TAGS } from '../tags.ts'

export const exportItems: Resource<Visit> = {
  tag: TAGS.search,
  GET: operation({
    summary: 'Download the matches of a search as a zipped RO-Crate',
    produces: ['application/zip'],
    gives: { 'Content-Disposition': 'A name for the file.' },
    allow: whoever('anyone, or a credential that may read metadata', mayReadMetadata),
    query: exportQuery,
    load: (visit, { query }) => prepareSearch(visit, { conditions: parseQuery(query.q) }),
    async handle(visit, { actor, query: { q, ...span }, loaded }) {
      const { ctx, origin, request } = visit
      const { members, excess } = await select(ctx, actor, loaded, span)
      if (excess) throw refusal(visit, q, members, excess)

      const at = Date.now()
      const partial = span.from !== undefined || span.before !== undefined
      const zip = archive(ctx, members, {
        origin,
        query: q,
        partial,
        at,
        itemUrl: (id) => itemUrl(visit, id),
      })
      const part = partial ? `-part-${span.from ?? 0}` : ''
      const headers = {
        'Content-Type': 'application/zip',
        'Content-Length': String(zip.length),
        'Content-Disposition': attachment(`matisse-${dayAt(at, ctx.config.TIME_ZONE)}${part}.zip`),
      }
      return new Response(request.method === 'HEAD' ? null : zip.open(), { headers })
    },
  }),
}

const REASONS: Record<Excess['of'], (limit: number) => string> = {
  items: (limit) => `One export holds ${limit} items, and there are more matches.`,
  bytes: (limit) => `One export holds ${limit} bytes, and the matches have more.`,
}

/** Refuses an export that is too large, with one URL for the part that fits and one for the remainder. */
function refusal(visit: Visit, q: string, members: readonly Member[], excess: Excess): Problem {
  const { of, limit, rest, oversized } = excess
  const fitting = spanOf(members, excess)
  const first = fitting ? spanUrl(visit, q, fitting) : null
  const advice = oversized
    ? `Download ${oversized.name} by itself from \`item\`, and the other matches from \`rest\`.`
    : `Narrow the search, as with @created>=2026-03-01, or ${first ? 'download `first` and then' : 'go on with'} \`rest\`.`
  const item = oversized ? itemUrl(visit, oversized.id) : null
  return new Problem(413, 'export_too_large', `${REASONS[of](limit)} ${advice}`, {
    members: { limit, first, item, rest: spanUrl(visit, q, rest) },
  })
}

function spanUrl({ origin }: Visit, q: string, span: Span): string {
  const query = new URLSearchParams({ q })
  for (const [name, value] of Object.entries(span)) if (value !== undefined) query.set(name, String(value))
  return `${origin}/export?${query}`
}
