// Compares a release's OpenAPI document with the current one, to find changes that would break existing clients.

import type {
  ContentObject,
  OpenAPIObject,
  OperationObject,
  ParameterObject,
  RequestBodyObject,
  ResponseObject,
} from 'openapi3-ts/oas31'
import { resolved, SchemaComparison } from './schema-changes.ts'

const METHODS = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options'] as const

interface Operation {
  readonly id: string | undefined
  readonly schemes: string[]
  readonly parameters: Map<string, ParameterObject>
  readonly body: RequestBodyObject | undefined
  readonly successes: Map<string, ResponseObject>
}

/** Lists the changes that would break a client that was written against `released`. */
export function breakingChanges(released: OpenAPIObject, current: OpenAPIObject): string[] {
  const requests = new SchemaComparison('request', released, current)
  const responses = new SchemaComparison('response', released, current)
  const today = operationsOf(current)
  return [...operationsOf(released)].flatMap(([name, before]) => {
    const now = today.get(name)
    const found = now
      ? [...requestChanges(before, now, requests), ...responseChanges(before, now, responses)]
      : ['is gone']
    return found.map((change) => `${name}: ${change}`)
  })
}

function operationsOf(document: OpenAPIObject): Map<string, Operation> {
  const read = (operation: OperationObject, shared: OperationObject['parameters'] = []): Operation => ({
    id: operation.operationId,
    schemes: (operation.security ?? document.security ?? [{}]).map(
      (choice) => Object.keys(choice).join() || 'none',
    ),
    parameters: new Map(
      [...shared, ...(operation.parameters ?? [])]
        .map((parameter) => resolved<ParameterObject>(document, parameter))
        .map((parameter) => [`${parameter.in} ${parameter.name}`, parameter]),
    ),
    body: operation.requestBody && resolved<RequestBodyObject>(document, operation.requestBody),
    successes: new Map(
      Object.entries(operation.responses ?? {})
        .filter(([status]) => /^[23]/.test(status))
        .map(([status, response]) => [status, resolved<ResponseObject>(document, response)]),
    ),
  })
  return new Map(
    Object.entries(document.paths ?? {}).flatMap(([path, item]) =>
      METHODS.flatMap((method) =>
        item[method]
          ? [[`${method.toUpperCase()} ${path}`, read(item[method], item.parameters)] as const]
          : [],
      ),
    ),
  )
}

function requestChanges(before: Operation, now: Operation, schemas: SchemaComparison): string[] {
  const refused = before.schemes.filter(
    (scheme) => !now.schemes.includes(scheme) && !now.schemes.includes('none'),
  )
  const required = [...now.parameters].filter(
    ([name, { required }]) => required && !before.parameters.get(name)?.required,
  )
  return [
    ...(before.id === now.id ? [] : ['has another operationId, which generated clients are named after']),
    ...refused.map((scheme) => `no longer takes the credential "${scheme}"`),
    ...required.map(([name]) => `${name} is now required`),
    ...[...before.parameters].flatMap(([name, { schema }]) =>
      now.parameters.has(name)
        ? schemas.breaks(schema, now.parameters.get(name)?.schema, name)
        : [`${name} is gone`],
    ),
    ...(now.body?.required && !before.body?.required ? ['body is now required'] : []),
    ...contentChanges(before.body?.content, now.body?.content, schemas, 'body'),
  ]
}

function responseChanges(before: Operation, now: Operation, schemas: SchemaComparison): string[] {
  return [...before.successes].flatMap(([status, { headers = {}, content }]) => {
    const response = now.successes.get(status)
    if (!response) return [`${status} is gone`]
    const lost = Object.keys(headers).filter((name) => !response.headers?.[name])
    return [
      ...lost.map((name) => `${status} lacks ${name}`),
      ...contentChanges(content, response.content, schemas, status),
    ]
  })
}

function contentChanges(
  before: ContentObject | undefined,
  now: ContentObject | undefined,
  schemas: SchemaComparison,
  at: string,
): string[] {
  return Object.entries(before ?? {}).flatMap(([type, { schema }]) => {
    const media = now?.[type] ?? now?.['*/*']
    return media ? schemas.breaks(schema, media.schema, at) : [`${at} is no longer ${type}`]
  })
}
