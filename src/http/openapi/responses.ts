// Describes an operation's responses for the OpenAPI document. The possible failures are inferred from the
// operation's declaration: for example, one with a body can answer 413.

import { STATUS_CODES } from 'node:http'
import type { HeadersObject, ResponseObject, ResponsesObject } from 'openapi3-ts/oas31'
import * as z from 'zod'
import type { Endpoint } from '../enumerate.ts'
import type { Content } from '../wire.ts'
import { contentOf, takesConditions } from './requests.ts'
import type { Schemas } from './schemas.ts'

export const problemSchema = z
  .looseObject({
    title: z.string().optional().describe("The status's own phrase."),
    status: z.int().min(400).max(599),
    code: z.string().describe('Stable, for programs to test.'),
    detail: z.string().describe('What went wrong and what to do, for people.'),
    errors: z
      .array(z.looseObject({ pointer: z.string().optional(), detail: z.string() }))
      .optional()
      .describe('With 422, what is wrong with each field.'),
  })
  .meta({ id: 'Problem', description: 'A failure (RFC 9457).' })

const RETRY = { 'Retry-After': 'How many seconds to wait, if waiting helps.' }

/** For each status: the name of its shared response in the document, its description, and its headers. */
const FAILURES = {
  400: ['Unreadable', 'The request cannot be read.', {}],
  401: ['Unauthenticated', 'There is no valid credential.', { 'WWW-Authenticate': 'The schemes on offer.' }],
  403: ['Forbidden', 'This caller may not do this.', {}],
  404: ['NotFound', 'It is absent, or hidden from this caller.', {}],
  409: ['Conflict', 'It is at odds with the present state.', {}],
  412: ['ConditionFailed', 'A condition in a header does not hold.', {}],
  413: ['TooLarge', 'The body is over a limit.', {}],
  422: ['Invalid', 'A field or a parameter is invalid or unknown.', {}],
  429: ['Throttled', 'There have been too many attempts.', RETRY],
  // Not `4XX` and `5XX`, which some generators write into their code as numbers.
  default: ['Failed', 'Another refusal, or a failure of the server.', RETRY],
} as const

const headersOf = (meanings: Readonly<Record<string, string>>): HeadersObject =>
  Object.fromEntries(
    Object.entries(meanings).map(([name, description]) => [
      name,
      { description, schema: { type: 'string' } },
    ]),
  )

export function sharedResponses(schemas: Schemas): Record<string, ResponseObject> {
  const content = contentOf({ 'application/problem+json': problemSchema }, schemas, 'output')
  return Object.fromEntries(
    Object.values(FAILURES).map(([name, description, headers]) => [
      name,
      { description, headers: headersOf(headers), content },
    ]),
  )
}

function failuresOf(endpoint: Endpoint, schemas: Schemas): ResponsesObject {
  const ownForm = endpoint.lineage.findLast((node) => node.failure)?.failure
  if (ownForm) {
    const content = contentOf(ownForm, schemas, 'output')
    return {
      400: { description: FAILURES[400][1], content },
      default: { description: FAILURES.default[1], content },
    }
  }
  const { schemes, query, accepts, body = endpoint.operation.credential } = endpoint.operation
  const authenticates = schemes?.some((scheme) => scheme !== 'none') ?? true
  const applies: Record<string, unknown> = {
    400: true,
    401: authenticates,
    403: authenticates,
    404: endpoint.path.includes('{'),
    409: authenticates && endpoint.method !== 'GET',
    412: takesConditions(endpoint),
    413: body ?? accepts,
    422: query ?? body?.schema,
    429: authenticates,
    default: true,
  }
  return Object.fromEntries(
    Object.entries(FAILURES)
      .filter(([status]) => applies[status])
      .map(([status, [name]]) => [status, { $ref: `#/components/responses/${name}` }]),
  )
}

function statusesOf({ method, operation: { status, output, produces } }: Endpoint): readonly number[] {
  if (status) return status
  if (method !== 'GET' && !output && !produces) return [204]
  return method === 'PUT' ? [200, 201] : [200]
}

function success(endpoint: Endpoint, status: number, schemas: Schemas): ResponseObject {
  const { output, produces = [], gives } = endpoint.operation
  const description = STATUS_CODES[status] ?? 'Success'
  if (status === 304) return { description }
  if (status >= 300) return { description, headers: headersOf({ Location: 'Where to go.' }) }

  const bodies: Content = {
    ...(output && { 'application/json': output }),
    ...Object.fromEntries(produces.map((type) => [type, null])),
  }
  const content = contentOf(status === 204 ? {} : bodies, schemas, 'output')
  const json = content['application/json']?.schema
  const isPaged = json && 'properties' in json && json.properties?.next
  const headers = headersOf({
    ...(status !== 204 && takesConditions(endpoint) && { ETag: 'The version, for conditions.' }),
    ...(status === 201 && { Location: 'The URL of what was created.' }),
    ...(isPaged && { Link: 'The next page, if there is one, as `rel="next"`.' }),
    ...gives,
  })
  return { description, headers, content }
}

export function responsesOf(endpoint: Endpoint, schemas: Schemas): ResponsesObject {
  const cached = endpoint.method === 'GET' && takesConditions(endpoint) ? [304] : []
  const successes = [...statusesOf(endpoint), ...cached].map((status) => [
    status,
    success(endpoint, status, schemas),
  ])
  return { ...Object.fromEntries(successes), ...failuresOf(endpoint, schemas) }
}
