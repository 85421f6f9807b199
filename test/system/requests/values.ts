import * as fc from 'fast-check'

// Values for a JSON schema, and the ways to spoil them.

const SERVICES = ['sem', 'sibling', 'xrd']
const USERS = ['owner', 'stranger', 'manager', 'me']

/** For what a schema calls only a string, by its name: things that exist in the permission tests' world. */
const KNOWN: [RegExp, string[]][] = [
  [/^(users?|owner|user_id|actor|grantee)$/, USERS],
  [/^(service|service_id)$/, SERVICES],
  [/^groups?$/, ['class']],
  [/^application/, ['scope', 'scope/2.1']],
  [/^host$/, ['scope.example.org', '192.0.2.1']],
  [/^email$/, ['owner@example.org']],
  [/^issuer$/, ['https://login.example.org']],
  [/^content_type$/, ['image/tiff', 'text/plain; charset=latin1']],
  [
    /^(q|conditions)$/,
    ['detector=BSE', '@size>1B -has:x', '"a b" beam_voltage>=10kV', '@created<2030-01-01'],
  ],
  [/^(fields|key)$/, ['detector', 'stage.x']],
  [/^unit$/, ['kV', 'µm']],
  [/^(cursor|after|from|before|page)$/, ['1', '999']],
  [/password|^again$/, ['one password for all']],
  [/_at$|^not_|_from$|^(since|until)$/, ['2020-01-01T00:00:00Z', '2090-06-30T12:00:00Z']],
]

/** No made-up value of these is accepted, so a valid request leaves them out. A mangled query or form may have them. */
const UNGUESSABLE = /^(sha256|client_id|client_secret|link)$/

const BLANKS = ['', ' ', '\0', 'a\0b', '\r\nX: y', '\ud800', '\u202e\uffff', '😀İß']
const SYNTAX = ['%', '%ff', '..', '../..', '/', '\\', "'", '"', '<a>&', '{x}', '*?[', '[]', '{', 'http://[']
const NAMES = ['__proto__', 'constructor', 'toString', 'me', 'null', 'x'.repeat(3000)]
const NUMBERS = ['-1', '0', '1.5', '1e999', 'NaN', '9007199254740993', '999999999999999', '9'.repeat(400)]
const TIMES = ['0000-01-01T00:00:00Z', '9999-12-31T23:59:59-23:59', '2027-02-30T25:00', '+275760-09-13T00:00']
const ODD_TEXTS = [...BLANKS, ...SYNTAX, ...NAMES, ...NUMBERS, ...TIMES]

const ODD_VALUES = [
  ...[null, true, 0, -1, 0.5, 2 ** 31, 2 ** 53 - 1, 1e308, [], {}, [null], [[]], Array(150).fill('owner')],
  JSON.parse('{"__proto__": {"admin": true}}'),
  JSON.parse('['.repeat(200) + ']'.repeat(200)),
]

export const oddText = fc.constantFrom(...ODD_TEXTS)
const oddValue = fc.oneof(oddText, fc.constantFrom(...ODD_VALUES))

/** `document` holds what `$ref` points to. */
export function fitting(schema, name: string, document): fc.Arbitrary<unknown> {
  const of = (part, called = name) => fitting(part, called, document)
  if (schema.$ref) return of(resolve(schema, document))
  if ('const' in schema) return fc.constant(schema.const)
  if (schema.enum) return fc.constantFrom(...schema.enum)
  const branches = schema.anyOf ?? schema.oneOf ?? schema.type?.map?.((type) => ({ ...schema, type }))
  if (branches) return fc.oneof(...branches.map((branch) => of(branch)))
  switch (schema.type) {
    case 'null':
      return fc.constant(null)
    case 'boolean':
      return fc.boolean()
    case 'integer':
    case 'number': {
      const { minimum: min = 1, maximum: max = Number.MAX_SAFE_INTEGER } = schema
      return fc.constantFrom(min, max, Math.min(max, Math.max(min, 60)))
    }
    case 'array':
      return fc.array(of(schema.items ?? {}), {
        minLength: schema.minItems,
        maxLength: (schema.minItems ?? 0) + 2,
      })
    case 'object': {
      const members = Object.entries(schema.properties ?? {})
        .filter(([key]) => schema.required?.includes(key) || !UNGUESSABLE.test(key))
        .map(([key, part]) => [key, of(part, key)])
      return fc.record(Object.fromEntries(members), {
        requiredKeys: schema.required ?? [],
        noNullPrototype: true,
      })
    }
    default: {
      const known = KNOWN.find(([pattern]) => pattern.test(name))?.[1]
      return fc.constantFrom(...(known ?? ['grain', 'Ångström 5', 'a.tif']))
    }
  }
}

export const resolve = (part, document) =>
  part.$ref
    ?.split('/')
    .slice(1)
    .reduce((node, key) => node[key], document) ?? part

/** The value with one part of it, at any depth, replaced or added. */
export function spoilt(value, odd: fc.Arbitrary<unknown> = oddValue): fc.Arbitrary<unknown> {
  if (typeof value !== 'object' || value === null) return odd
  const keys = Object.keys(value)
  const rebuilt = (key) => (part) =>
    Array.isArray(value) ? value.with(key, part) : { ...value, [key]: part }
  const added = odd.map((part) => (Array.isArray(value) ? [...value, part] : { ...value, unknown: part }))
  if (keys.length === 0) return added
  const replaced = fc.constantFrom(...keys).chain((key) => spoilt(value[key], odd).map(rebuilt(key)))
  return fc.oneof({ arbitrary: replaced, weight: 9 }, { arbitrary: added, weight: 1 })
}

/** The bytes cut short, or with something odd in the place of a few of them. */
export const damaged = (bytes: Buffer) =>
  fc.tuple(fc.nat(bytes.length), fc.option(oddText, { freq: 3 }), fc.nat(3)).map(([at, odd, lost]) => {
    const rest = odd === null ? [] : [Buffer.from(odd, 'latin1'), bytes.subarray(at + lost)]
    return Buffer.concat([bytes.subarray(0, at), ...rest])
  })

export const ODD_HEADERS = Object.entries({
  accept: ['text/csv', 'text/html', 'text/plain', 'application/ld+json', ';q=,/'],
  authorization: ['Basic', 'Basic /w==', 'Bearer a.b.c', 'Bearer mts_', 'é'],
  cookie: ['matisse=%ff', 'matisse=mts_; matisse-notice=%7B', '=;;"'],
  'content-type': [
    'multipart/form-data',
    'multipart/form-data; boundary=x',
    'text/xml; charset=x',
    ';',
    'é/é',
  ],
  'content-digest': ['sha-256=:AA==:', 'sha-256=1', ':'],
  'content-encoding': ['gzip'],
  'idempotency-key': ['', '"', 'é'.repeat(300)],
  'if-match': ['*', '"', 'W/"x", ,'],
  'if-none-match': ['*', '"', 'é'],
  'if-range': ['"', 'yesterday'],
  origin: ['null', '['],
  range: ['bytes=-0', 'bytes=9-1', 'bytes=0-99999999999999999999', 'bytes=0-0,2-2', '='],
  referer: ['//', 'http://[', 'http://localhost/console/%ff'],
  'user-agent': ['é'.repeat(500)],
}).flatMap(([name, values]) => values.map((value) => ({ [name]: value })))
