import type { OpenAPIObject } from 'openapi3-ts/oas31'
import * as z from 'zod'
import { webConsole } from '../console/console.ts'
import { oidc } from '../console/oidc/oidc.ts'
import { reference } from '../console/reference/reference.tsx'
import { prefers } from '../publisher/negotiate.ts'
import { describeTree } from '../publisher/openapi/document.ts'
import { operation } from '../publisher/operation.ts'
import type { Resource } from '../publisher/resource.ts'
import { admin } from './admin.ts'
import { audit } from './audit.ts'
import { changes } from './changes.ts'
import { classic } from './classic/classic.ts'
import { data } from './data/data.ts'
import { secretLinks } from './data/links.ts'
import { exportItems } from './export.ts'
import { groups } from './groups/groups.ts'
import { health } from './health.ts'
import { invitations } from './invitations.ts'
import { oauth } from './oauth/oauth.ts'
import { openApi } from './openapi.ts'
import { PREFACE } from './preface.ts'
import { toPage } from './replies.ts'
import { anyone } from './rules.ts'
import { fields } from './search/fields.ts'
import { vocabulary } from './search/vocabulary.ts'
import { services } from './services/services.ts'
import { sessions } from './sessions.ts'
import { robots, sitemap } from './sitemap.ts'
import { trash } from './trash.ts'
import { uploads } from './uploads/uploads.ts'
import { users } from './users/users.ts'
import type { Visit } from './visit.ts'
import { wellKnown } from './well-known.ts'

/** Those with braces are RFC 6570 templates. */
const LINKS = Object.entries({
  directory: '/services',
  login: '/services/{service}/tickets',
  authorization: '/services/{service}/access/{user}',
  store: '/data',
  uploads: '/uploads',
  search: '/data{?q}',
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

export const root: Resource<Visit> = {
  exports: {
    '.well-known': wellKnown,
    admin,
    audit,
    changes,
    console: webConsole,
    data,
    docs: reference(openApiDocument),
    export: exportItems,
    fields,
    groups,
    health,
    invitations,
    links: secretLinks,
    oauth,
    'openapi.json': openApi(openApiDocument),
    oidc,
    'robots.txt': robots,
    services,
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
    status: [200, 302],
    allow: anyone,
    output: z.object({ name: z.string(), url: z.url(), links: z.record(z.string(), z.string()) }),
    handle({ origin, request }) {
      if (prefers(request, 'text/html')) return toPage('/console/')
      const links = Object.fromEntries(LINKS.map(([name, path]) => [name, origin + path]))
      return { json: { name: 'Matisse', url: `${origin}/`, links }, headers: { Vary: 'Accept' } }
    },
  }),
}

let described: OpenAPIObject | undefined

/** The API as served at `origin`. It needs no request and no storage, and is worked out on first use. */
export function openApiDocument(origin: string): OpenAPIObject {
  described ??= describeTree(root, PREFACE)
  return { ...described, servers: [{ url: origin }] }
}
