// Describes an operation's parameters and request body for the OpenAPI document.

import type { ContentObject, ParameterObject, RequestBodyObject, SchemaObject } from 'openapi3-ts/oas31'
import * as z from 'zod'
import type { Endpoint } from '../enumerate.ts'
import type { Content } from '../wire.ts'
import { pathParameters } from './names.ts'
import type { Direction, Schemas } from './schemas.ts'

const READ_CONDITIONS = z.object({
  'If-None-Match': z.string().optional().describe('An ETag. If it is still current, the answer is 304.'),
})
const WRITE_CONDITIONS = z.object({
  'If-Match': z.string().optional().describe('An ETag. Unless it is still current, the answer is 412.'),
})
const PUT_CONDITIONS = WRITE_CONDITIONS.extend({
  'If-None-Match': z.string().optional().describe('`*` to create only, and get 412 if it exists.'),
})

export const takesConditions = ({ method, lineage }: Endpoint): boolean =>
  method !== 'POST' && lineage.at(-1)?.versioned === true

function conditionsOf(endpoint: Endpoint): z.ZodType | undefined {
  if (!takesConditions(endpoint)) return undefined
  if (endpoint.method === 'GET') return READ_CONDITIONS
  return endpoint.method === 'PUT' ? PUT_CONDITIONS : WRITE_CONDITIONS
}

export function parametersOf(
  endpoint: Endpoint,
  schemas: Schemas,
  meanings: Readonly<Record<string, string>>,
): ParameterObject[] {
  function members(place: 'query' | 'header', object: z.ZodType | undefined): ParameterObject[] {
    const { properties = {}, required = [] } = object ? schemas.of(object, 'input') : {}
    return Object.entries(properties as Record<string, SchemaObject>).map(
      ([name, { description, ...schema }]) => ({
        name,
        in: place,
        description,
        required: required.includes(name),
        schema,
      }),
    )
  }
  // The resource that each path parameter leads to, in the order of the path.
  const { lineage } = endpoint
  const named = lineage.filter((node, depth) => {
    const { lookup, tail, qualifier } = lineage[depth - 1] ?? {}
    return [lookup, tail, qualifier].some((step) => step?.outline === node)
  })
  const inPath = (name: string, index: number): ParameterObject => ({
    name,
    in: 'path',
    description: named[index]?.parameter ?? meanings[name],
    required: true,
    schema: { type: 'string' },
  })
  return [
    ...pathParameters(endpoint.path).map(inPath),
    ...members('query', endpoint.operation.query),
    ...members('header', endpoint.operation.headers),
    ...members('header', conditionsOf(endpoint)),
  ]
}

function schemaless(mediaType: string): SchemaObject {
  if (mediaType.endsWith('json')) return {}
  return mediaType.startsWith('text/') ? { type: 'string' } : { type: 'string', format: 'binary' }
}

export const contentOf = (content: Content, schemas: Schemas, io: Direction): ContentObject =>
  Object.fromEntries(
    Object.entries(content).map(([type, schema]) => [
      type,
      { schema: schema ? schemas.of(schema, io) : schemaless(type) },
    ]),
  )

export function requestBodyOf({ operation }: Endpoint, schemas: Schemas): RequestBodyObject | undefined {
  const { accepts, body = operation.credential } = operation
  if (accepts) return { required: accepts.required, content: contentOf(accepts.content, schemas, 'input') }
  if (!body) return undefined
  return {
    // A missing body is read as `{}`, so the body is optional if the schema accepts `{}`.
    required: !body.schema?.safeParse({}).success,
    content: contentOf({ [body.mediaType]: body.schema ?? null }, schemas, 'input'),
  }
}
