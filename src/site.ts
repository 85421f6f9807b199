// The whole tree of resources. Only here do the API and the console meet.

import type { OpenAPIObject } from 'openapi3-ts/oas31'
import { oidc } from './console/accounts/oidc/oidc.ts'
import { webConsole } from './console/console.ts'
import { reference } from './console/reference/reference.tsx'
import type { Visit } from './contracts/visit.ts'
import { describeTree } from './http/openapi/document.ts'
import type { Resource } from './http/resource.ts'
import { api } from './routes/api.ts'
import { openApi } from './routes/openapi.ts'
import { PREFACE } from './routes/preface.ts'

export const root: Resource<Visit> = {
  ...api,
  exports: {
    ...api.exports,
    console: webConsole,
    docs: reference(openApiDocument),
    oidc,
    'openapi.json': openApi(openApiDocument),
  },
}

let described: OpenAPIObject | undefined

/** The API as served at `origin`. It needs no request and no storage, and is worked out on first use. */
export function openApiDocument(origin: string): OpenAPIObject {
  described ??= describeTree(root, PREFACE)
  return { ...described, servers: [{ url: origin }] }
}
