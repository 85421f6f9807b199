import * as z from 'zod'
import { toPage } from '../contracts/replies.ts'
import { anyone } from '../contracts/rules.ts'
import type { Visit } from '../contracts/visit.ts'
import { prefers } from '../http/negotiate.ts'
import { operation } from '../http/operation.ts'
import type { Resource } from '../http/resource.ts'
import { isChosen } from '../shared/time-zone.ts'
import { groups } from './accounts/groups.ts'
import { invitations } from './accounts/invitations.ts'
import { sessions } from './accounts/sessions.ts'
import { users } from './accounts/users/users.ts'
import { admin } from './admin/admin.ts'
import { audit } from './admin/audit.ts'
import { health } from './admin/health.ts'
import { classic } from './classic/classic.ts'
import { instruments } from './instruments/instruments.ts'
import { changes } from './items/changes.ts'
import { items } from './items/items.ts'
import { secretLinks } from './items/links.ts'
import { trash } from './items/trash.ts'
import { uploads } from './items/tus/uploads.ts'
import { oauth } from './oauth/oauth.ts'
import { wellKnown } from './oauth/well-known.ts'
import { exportItems } from './search/export.ts'
import { facets } from './search/facets.ts'
import { fields } from './search/fields.ts'
import { table } from './search/results.ts'
import { robots, sitemap } from './search/sitemap.ts'
import { vocabulary } from './search/vocabulary.ts'
import { TAGS } from './tags.ts'

/** The links that `GET /` lists. Those with braces are RFC 6570 templates. */
const LINKS = Object.entries({
  directory: '/services',
  login: '/services/{service}/tickets',
  authorization: '/services/{service}/access/{user}',
  store: '/data',
  uploads: '/uploads',
  search: '/data{?q}',
  table: '/data.csv{?q,fields,sort}',
  facets: '/facets{?q,keys}',
  export: '/export{?q}',
  changes: '/changes{?after}',
  trash: '/trash',
  fields: '/fields',
  vocabulary: '/vocabulary',
  preferences: '/users/{user}/prefs/{+application}',
  sessions: '/sessions',
  users: '/users',
  me: '/users/me',
  groups: '/groups',
  audit: '/audit',
  oauth: '/.well-known/oauth-authorization-server',
  introspection: '/oauth/introspect',
  jwks: '/.well-known/jwks.json',
  xml_rpc: '/RPC2',
  health: '/health',
  openapi: '/openapi.json',
  docs: '/docs',
  console: '/console/',
})

/** The API, which src/site.ts joins with the console. */
export const api: Resource<Visit> = {
  exports: {
    '.well-known': wellKnown,
    admin,
    audit,
    changes,
    data: items,
    'data.csv': table,
    export: exportItems,
    facets,
    fields,
    groups,
    health,
    invitations,
    links: secretLinks,
    oauth,
    'robots.txt': robots,
    services: instruments,
    sessions,
    'sitemap.xml': sitemap,
    trash,
    uploads,
    users,
    vocabulary,
    ...classic,
  },
  GET: operation({
    summary: 'List the interfaces',
    tag: TAGS.site,
    status: [200, 302],
    allow: anyone,
    output: z.object({
      name: z.string(),
      url: z.url(),
      time_zone: z.string().optional().describe("The facility's time zone, unless it is `UTC`."),
      links: z.record(z.string(), z.string()),
    }),
    handle({ ctx, origin, request }) {
      if (prefers(request, 'text/html')) return toPage('/console/')
      const links = Object.fromEntries(LINKS.map(([name, path]) => [name, origin + path]))
      const zone = ctx.config.TIME_ZONE
      return {
        json: { name: 'Matisse', url: `${origin}/`, ...(isChosen(zone) && { time_zone: zone }), links },
        headers: { Vary: 'Accept' },
      }
    },
  }),
}
