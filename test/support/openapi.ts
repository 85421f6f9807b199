import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { inject } from 'vitest'
import type { Exchange } from './client.ts'

// Holds each reply of a facility to the OpenAPI document. Its members are declared in src/http/wire.ts.

const MUST_BE_DECLARED = ['Link', 'Location', 'Repr-Digest', 'Upload-Offset']

const once = (make) => {
  let made: unknown
  return () => (made ??= make())
}

const openApi = once(() => JSON.parse(readFileSync(join(inject('scratch'), 'openapi.json'), 'utf8')))

/** A fixed segment sorts before a brace, and so wins over it, as in the tree. */
const routes = once(() =>
  Object.keys(openApi().paths)
    .sort()
    .map((template) => {
      const pattern = template.replace('{application}', '.+').replace(/\{\w+\}/g, '[^/]+')
      return { template, pattern: new RegExp(`^${pattern}/?$`) }
    }),
)

/** The document lets answers gain members. Here, one that it does not name is a mistake. */
const closed = (schema) =>
  JSON.parse(JSON.stringify(schema), (_key, value) =>
    value?.properties && value.type === 'object' ? { additionalProperties: false, ...value } : value,
  )

const ajv = once(() => {
  const require = createRequire(import.meta.url)
  const { Ajv2020 } = require('ajv/dist/2020')
  // Redocly checks the schemas themselves, and optimising costs more than a test file wins back.
  const options = {
    strict: false,
    meta: false,
    validateSchema: false,
    inlineRefs: false,
    code: { optimize: false },
  }
  const instance = require('ajv-formats')(new Ajv2020(options), { mode: 'fast' })
  return instance.addSchema(closed(openApi()), 'api')
})

const pointer = (...names) => names.map((name) => encodeURIComponent(name.replaceAll('/', '~1'))).join('/')

/** What the document promises for this exchange, if it knows the operation. */
function promised({ method, path, headers, reply: { status } }: Exchange) {
  const bare = path.replace(/\?.*/s, '')
  const template = routes().find(({ pattern }) => pattern.test(bare))?.template
  const override = template?.startsWith('/uploads') && method === 'POST' && headers['x-http-method-override']
  const asked = String(override || method).toLowerCase()
  const operations = openApi().paths[template] ?? {}
  const verb = asked === 'head' && !operations.head ? 'get' : asked
  const operation = operations[verb]
  if (!operation) return undefined
  const key = [String(status), ...(status >= 400 ? ['default'] : [])].find(
    (name) => name in operation.responses,
  )
  const own = operation.responses[key]
  const response = own?.$ref ? openApi().components.responses[own.$ref.split('/').at(-1)] : own
  const place = key && (own.$ref ?? `#/${pointer('paths', template, verb, 'responses', key)}`)
  return { operation, response, place, hasBody: asked !== 'head' }
}

function breach(exchange: Exchange): string | undefined {
  const found = promised(exchange)
  if (!found) return undefined
  const { operation, response, place, hasBody } = found
  const { headers, reply } = exchange
  if (!response) return 'the `status` is not declared'

  if (reply.status < 300) {
    const scheme = /^\w+/.exec(headers.authorization ?? '')?.[0].toLowerCase()
    const admitted = operation.security.some((choice) => scheme in choice || Object.keys(choice).length === 0)
    if (!admitted && !headers.cookie) return `the rule's \`schemes\` lack ${scheme ?? 'none'}`
    const unnamed = MUST_BE_DECLARED.find((name) => reply.headers.has(name) && !response.headers?.[name])
    if (unnamed) return `\`gives\` lacks ${unnamed}`
    if (exchange.method === 'GET' && reply.headers.has('ETag') !== 'ETag' in (response.headers ?? {})) {
      // Another representation than JSON may do without one.
      if (!reply.headers.get('Content-Type')?.includes('+json')) return '`versioned` is at odds with the ETag'
    }
  }
  if (!hasBody) return undefined
  if (!response.content) return reply.bytes.length > 0 ? 'no `output` or `produces` is declared' : undefined

  const type = reply.headers.get('Content-Type')?.split(';')[0] ?? ''
  if ('*/*' in response.content) return undefined
  if (!(type in response.content)) return `the media type "${type}" is not declared`
  if (!type.endsWith('json')) return undefined
  const validate = ajv().getSchema(`api${place}/${pointer('content', type, 'schema')}`)
  return validate(reply.json) ? undefined : `the body is off its schema: ${JSON.stringify(validate.errors)}`
}

export function verifyAgainstOpenApi(exchange: Exchange): void {
  // The probe's stand-in for the platform's own error page.
  if (exchange.reply.headers.has('probe-died')) return
  const fault = breach(exchange)
  if (!fault) return
  const { method, path, reply } = exchange
  throw new Error(`${method} ${path} answered ${reply.status}, against the OpenAPI document: ${fault}.`)
}
