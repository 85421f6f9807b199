// /sitemap.xml and /robots.txt, which lead web crawlers to the public items and away from costly pages.

import * as z from 'zod'
import { anyone } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { landingUrl } from '../../services/items/schema-org.ts'
import { publicPage, surveyPublic } from '../../services/search/sitemap.ts'

const NAMESPACE = 'http://www.sitemaps.org/schemas/sitemap/0.9'
const ENTRY_OF = { urlset: 'url', sitemapindex: 'sitemap' }

const COSTLY = [
  '/data?',
  '/data.csv',
  '/facets',
  '/export',
  '/console/items?',
  '/console/items/export',
  '/console/items/table',
  '/console/items/fields',
]

const pageNumber = z
  .string()
  .regex(/^[1-9]\d{0,8}$/, 'must be taken from /sitemap.xml')
  .transform(Number)

export const sitemap: Resource<Visit> = {
  unlisted: true,
  GET: operation({
    summary: 'List the public items for web search',
    allow: anyone,
    query: z.strictObject({ page: pageNumber.optional() }),
    async handle({ ctx, origin }, { query: { page } }) {
      const found = page === undefined ? await surveyPublic(ctx) : { ids: await publicPage(ctx, page) }
      const landing = (id: string): string => landingUrl(origin, id)
      const pageUrl = (number: number): string => `${origin}/sitemap.xml?page=${number}`
      return 'ids' in found
        ? xml('urlset', found.ids.map(landing))
        : xml('sitemapindex', found.pages.map(pageUrl))
    },
  }),
}

export const robots: Resource<Visit> = {
  unlisted: true,
  GET: operation({
    summary: 'Send crawlers to the sitemap, and away from searches and exports',
    allow: anyone,
    handle: ({ origin }) =>
      new Response(
        `User-agent: *\n${COSTLY.map((path) => `Disallow: ${path}\n`).join('')}\nSitemap: ${origin}/sitemap.xml\n`,
        {
          headers: { 'Content-Type': 'text/plain; charset=utf-8' },
        },
      ),
  }),
}

function xml(root: keyof typeof ENTRY_OF, urls: readonly string[]): Response {
  const entry = ENTRY_OF[root]
  // A URL's host may hold an &.
  const entries = urls.map((url) => `<${entry}><loc>${url.replaceAll('&', '&amp;')}</loc></${entry}>\n`)
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="${NAMESPACE}">\n${entries.join('')}</${root}>\n`
  return new Response(text, { headers: { 'Content-Type': 'application/xml; charset=utf-8' } })
}
