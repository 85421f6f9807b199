// Derives the OpenAPI document from the tree of resources, so that the document cannot drift from the code.

import type {
  InfoObject,
  OpenAPIObject,
  OperationObject,
  PathsObject,
  ResponseObject,
} from 'openapi3-ts/oas31'
import { type Endpoint, enumerate } from '../enumerate.ts'
import type { Resource } from '../resource.ts'
import { ANY_CREDENTIAL, type Tag } from '../wire.ts'
import { operationId } from './names.ts'
import { parametersOf, requestBodyOf } from './requests.ts'
import { responsesOf, sharedResponses } from './responses.ts'
import { Schemas } from './schemas.ts'

/** The parts of the document that cannot be derived from the tree. */
export interface Preface {
  readonly info: InfoObject
  /** The tags that are listed first, in this order. The others follow in the order of the tree. */
  readonly firstTags: readonly Tag[]
  /** Which credentials each authentication scheme accepts. */
  readonly schemes: Readonly<Record<'basic' | 'bearer', string>>
  /** Descriptions of the path parameters that many paths share, such as `{user}`. */
  readonly parameters: Readonly<Record<string, string>>
}

/** OpenAPI 3.1 for every listed operation under `root`. The caller adds `servers`. */
export function describeTree(root: Resource<never>, preface: Preface): OpenAPIObject {
  const schemas = new Schemas()
  const paths: PathsObject = {}
  const tags = new Set(preface.firstTags)
  for (const endpoint of enumerate(root)) {
    if (endpoint.lineage.some((node) => node.unlisted)) continue
    const { method, path, operation } = endpoint
    tags.add(tagOf(endpoint))
    const described = describeOperation(endpoint, schemas, preface)
    paths[path] = {
      ...paths[path],
      [method.toLowerCase()]: described,
      ...(operation.head && { head: asHead(described, path, operation.head) }),
    }
  }
  const responses = sharedResponses(schemas)
  const securitySchemes = Object.entries(preface.schemes).map(([scheme, description]) => [
    scheme,
    { type: 'http', scheme, description },
  ])
  return withoutBlanks({
    openapi: '3.1.0',
    info: preface.info,
    tags: [...tags],
    paths,
    components: { schemas: schemas.named, responses, securitySchemes: Object.fromEntries(securitySchemes) },
  })
}

function tagOf({ method, path, operation, lineage }: Endpoint): Tag {
  const tag = operation.tag ?? lineage.findLast((node) => node.tag)?.tag
  if (!tag) throw new Error(`${method} ${path} has no tag. Give one to its resource, or to one above it.`)
  return tag
}

function describeOperation(endpoint: Endpoint, schemas: Schemas, preface: Preface): OperationObject {
  const { method, path, operation } = endpoint
  return {
    operationId: operationId(method, path),
    tags: [tagOf(endpoint).name],
    summary: operation.summary,
    description: `For ${operation.who}.`,
    security: (operation.schemes ?? ANY_CREDENTIAL).map((scheme) =>
      scheme === 'none' ? {} : { [scheme]: [] },
    ),
    parameters: parametersOf(endpoint, schemas, preface.parameters),
    requestBody: requestBodyOf(endpoint, schemas),
    responses: responsesOf(endpoint, schemas),
  }
}

/** Describes a HEAD from its GET, without bodies and without ranges, which RFC 9110 defines only for GET. */
function asHead(get: OperationObject, path: string, summary: string): OperationObject {
  const responses = Object.entries<ResponseObject>(get.responses ?? {})
    .filter(([status]) => status !== '206')
    .map(([status, { content: _content, ...response }]) => [status, response])
  return {
    ...get,
    operationId: operationId('HEAD', path),
    summary,
    parameters: get.parameters?.filter(
      (parameter) => !('name' in parameter && parameter.name.endsWith('Range')),
    ),
    responses: Object.fromEntries(responses),
  }
}

const MAY_BE_BLANK = new Set(['parameters', 'headers', 'content'])

/** An empty `content` would tell some generators to expect a body. */
const withoutBlanks = (document: OpenAPIObject): OpenAPIObject =>
  JSON.parse(
    JSON.stringify(document, (key, value) =>
      MAY_BE_BLANK.has(key) && Object.keys(value ?? {}).length === 0 ? undefined : value,
    ),
  )
