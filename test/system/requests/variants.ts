import * as fc from 'fast-check'
import * as z from 'zod'
import { damaged, fitting, ODD_HEADERS, oddText, resolve, spoilt } from './values.ts'

// A request is `{path, query, headers, body}`, as in the permission tables.

const FORM = 'application/x-www-form-urlencoded'
const jsonSchema = (schema) => schema && z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })

/** The schemas of an operation's query and body, and the names of its headers. */
export function inputsOf({ method, path, operation }, document) {
  const described = document.paths[path]?.[method.toLowerCase()]
  // The document leaves out the console, whose forms declare their schemas all the same.
  if (!described) {
    const reader = operation.body ?? operation.credential
    const body = jsonSchema(reader?.schema)
    return { query: jsonSchema(operation.query), body, type: reader?.mediaType, headers: [] }
  }
  const parameters = (described.parameters ?? []).map((parameter) => resolve(parameter, document))
  const named = (place) => parameters.filter((parameter) => parameter.in === place)
  const properties = Object.fromEntries(named('query').map(({ name, schema }) => [name, schema]))
  const [type, { schema: body } = {}] = Object.entries(described.requestBody?.content ?? {})[0] ?? []
  const headers = named('header').map(({ name }) => name.toLowerCase())
  return { query: { type: 'object', properties }, body, type, headers }
}

const isPlain = (body) => Array.isArray(body) || body?.constructor === Object

/** `base` succeeds as it is. This varies it within the schemas. */
export function valid(base, inputs, document) {
  const draw = (schema) => (schema ? fitting(schema, '', document) : fc.constant(undefined))
  const hasFields = inputs.type === FORM || (inputs.type?.endsWith('json') && inputs.body)
  const keepsBody = !hasFields || base.body instanceof FormData || typeof base.body === 'string'
  const own = base.body instanceof URLSearchParams ? Object.fromEntries(base.body) : base.body
  return fc.tuple(draw(inputs.query), draw(keepsBody ? undefined : inputs.body)).map(([query, drawn]) => ({
    ...base,
    query: { ...query, ...base.query },
    body: keepsBody ? base.body : drawn?.constructor === Object ? { ...drawn, ...own } : (own ?? drawn),
    isForm: !keepsBody && inputs.type === FORM,
  }))
}

/** One part of the request goes wrong, so that the others let it get as far as that part. */
export function mangled(request, inputs) {
  const { path, query, headers, body, isForm } = request
  const withHeader = (header) => ({ headers: { ...headers, ...header } })
  const ownHeaders = [...inputs.headers, ...Object.keys(headers ?? {})]
  const queryNames = Object.keys(inputs.query?.properties ?? {})
  const fieldNames = [...Object.keys(inputs.body?.properties ?? {}), '_zone', '_page', '_token']
  const oneOf = (names) =>
    fc.tuple(fc.constantFrom(...names), oddText).map(([name, odd]) => ({ [name]: odd }))
  const printable = (header) =>
    JSON.parse(JSON.stringify(header), (_name, value) => value.replace?.(/[^ -~]/g, 'é') ?? value)
  const ways = [
    [1, () => fc.constantFrom(...ODD_HEADERS).map(withHeader)],
    [ownHeaders.length > 0 && 1, () => oneOf(ownHeaders).map(printable).map(withHeader)],
    [
      Object.keys(path).length > 0 && 1,
      () => oneOf(Object.keys(path)).map((odd) => ({ path: { ...path, ...odd } })),
    ],
    [queryNames.length > 0 && 3, () => oneOf(queryNames).map((odd) => ({ query: { ...query, ...odd } }))],
    [isForm && 5, () => oneOf(fieldNames).map((odd) => ({ body: { ...body, ...odd } }))],
    [isPlain(body) && !isForm && 5, () => spoilt(body).map((body) => ({ body }))],
    [body !== undefined && 2, () => fc.constant({ damage: true })],
  ].filter(([weight]) => weight)
  return fc
    .oneof(...ways.map(([weight, make]) => ({ weight, arbitrary: make() })))
    .map((change) => ({ ...request, ...change }))
}

/** A form's times have no zone, and an unticked box is left out. */
const asForm = (values) =>
  new URLSearchParams(
    Object.entries(values ?? {}).flatMap(([name, value]) =>
      value === false
        ? []
        : [value ?? ''].flat().map((each) => [name, String(each).replace(/(?<=:00):00Z$/, '')]),
    ),
  )

export async function onTheWire(template, { path, query, headers, body, isForm, damage }, seed) {
  // Two dots would make it another operation's URL before it arrived.
  const segment = (text) =>
    encodeURIComponent(text.toWellFormed().replaceAll('..', '...')).replaceAll('%2F', '/')
  const filled = template.replace(/\{(\w+)\}/g, (_braces, name) => segment(String(path[name])))
  const target = `${filled}?${new URLSearchParams(query)}`
  const content = isForm ? asForm(body) : body
  if (!damage) return { target, headers, body: content }
  const encoded = isPlain(content) ? Response.json(content) : new Response(content)
  const [bytes] = await fc.sample(damaged(Buffer.from(await encoded.bytes())), { seed, numRuns: 1 })
  const type = encoded.headers.get('content-type')
  return { target, headers: { ...(type && { 'content-type': type }), ...headers }, body: bytes }
}
