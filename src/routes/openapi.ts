import type { OpenAPIObject } from 'openapi3-ts/oas31'
import * as z from 'zod'
import { anyone } from '../contracts/rules.ts'
import type { Visit } from '../contracts/visit.ts'
import { operation } from '../http/operation.ts'
import type { Resource } from '../http/resource.ts'
import { TAGS } from './tags.ts'

export const openApi = (documentAt: (origin: string) => OpenAPIObject): Resource<Visit> => ({
  tag: TAGS.site,
  GET: operation({
    summary: 'Get this description of the API, as OpenAPI 3.1',
    allow: anyone,
    output: z.looseObject({ openapi: z.string() }),
    handle: ({ origin }) => ({ json: { ...documentAt(origin) } }),
  }),
})
