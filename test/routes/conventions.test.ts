import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { startRuntime } from '../../cli/serve/runtime.ts'
import { probed, readBuild, scratchFolder } from '../support/deployment.ts'
import { startFacility, useFacility } from '../support/facility.ts'

const APP = 'https://app.example.org'
const PREFLIGHT = {
  'access-control-request-method': 'PATCH',
  'access-control-request-headers': 'authorization,if-match',
}

const facility = useFacility()
const { anonymous } = facility

beforeAll(async () => {
  for (const id of ['sem-1', 'sem-2', 'tem-1', 'tem-2']) await facility.service(id)
  await facility.service('spectrometer', { application: 'raman' })
})

describe('GET /', () => {
  it('touches no storage, even with a credential', async () => {
    for (const client of [anonymous, facility.admin]) {
      expect(await client.get('/')).toMatchObject({ status: 200, storageCalls: 0 })
    }
  })

  it('links to every interface, and every link leads somewhere', async () => {
    const { links } = (await anonymous.get('/')).json
    const interfaces = ['directory', 'login', 'authorization', 'store', 'preferences']
    expect(Object.keys(links)).toEqual(expect.arrayContaining(interfaces))
    for (const link of Object.values(links)) {
      expect(link).toContain(`${facility.url}/`)
      const reply = await facility.admin.request(
        'OPTIONS',
        link.replace(/\{\?.*/, '').replace(/\{.*?\}/g, 'sem-1'),
      )
      expect(reply.status, link).toBe(204)
    }
  })
})

it('GET /health is 200, but 503 while a migration is missing', async () => {
  const [{ name }] = await facility.sql('DELETE FROM d1_migrations WHERE id = 1 RETURNING name')
  const outdated = await anonymous.get('/health')
  await facility.sql('INSERT INTO d1_migrations (id, name) VALUES (1, ?)', name)

  expect(outdated.json).toMatchObject({ status: 503, code: 'schema_outdated' })
  expect(outdated.json.detail).toContain(name.replace('.sql', ''))
  expect(outdated.headers.get('retry-after')).toMatch(/^\d+$/)
  expect((await anonymous.get('/health')).json).toMatchObject({ status: 'ok' })
})

// `npm start` refuses to serve such a Worker, but a deployment can be one.
it('a misconfigured Worker answers 503, and names each variable without its value', async () => {
  const vars = {
    MATISSE_SECRET: 'hunter2',
    PUBLIC_URL: 'https://lab.example.org/hunter2',
    TIME_ZONE: 'Europe/hunter2',
    CORS_ORIGINS: 'hunter2',
    DISPLAY_EXCEPTIONS: 'hunter2',
    MAX_PUT_BYTES: 'hunter2',
  }
  const { miniflare } = await startRuntime(probed(readBuild()), vars, scratchFolder(), () => {})
  onTestFinished(() => miniflare.dispose())
  for (const path of ['/', '/health', '/services']) {
    const problem = await (await miniflare.dispatchFetch(`http://localhost${path}`)).json()
    expect(problem).toMatchObject({ status: 503, code: 'misconfigured' })
    expect(problem.detail.match(/[A-Z_]+(?=: )/g)).toEqual(Object.keys(vars))
    expect(JSON.stringify(problem)).not.toContain('hunter2')
  }
})

it.each(['/', '/services', '/services/sem-1', '/users/me', '/data', '/.well-known/jwks.json', '/nowhere'])(
  'HEAD and a trailing slash give what GET %s gives',
  async (path) => {
    const described = ({ status, headers }) => [
      status,
      ...['content-type', 'content-length', 'etag'].map((name) => headers.get(name)),
    ]
    const got = await facility.admin.get(path)
    expect(described(await facility.admin.head(path))).toEqual(described(got))
    expect((await facility.admin.get(path.replace(/\/?$/, '/'))).text).toBe(got.text)
  },
)

describe('bad input', () => {
  it.each([
    ['/services/constructor', 404, 'not_found'],
    ['/services/__proto__', 404, 'not_found'],
    ['/services/sem-1/constructor', 404, 'not_found'],
    ['/services/sem-1%2Fgrants', 404, 'not_found'],
    ['/services/%00', 404, 'not_found'],
    ['/services//grants', 404, 'not_found'],
    ['/services/100%', 400, 'bad_path'],
    ['/services/%C3%28', 400, 'bad_path'],
    ['/services?application=%zz', 400, 'bad_escape'],
    ['/services?limit=1&limit=2', 422, 'invalid', '/limit'],
    ['/services?limit=0', 422, 'invalid', '/limit'],
    ['/services?limit=1001', 422, 'invalid', '/limit'],
    ['/services?aplication=scope', 422, 'invalid', '/aplication'],
    ['/services?__proto__=scope', 422, 'invalid', '/__proto__'],
    ['/data?cursor=abc', 422, 'invalid', '/cursor'],
  ])('in GET %s is %i %s', async (target, status, code, pointer) => {
    const reply = await facility.admin.get(target)
    expect([reply.status, reply.headers.get('content-type')]).toEqual([status, 'application/problem+json'])
    expect(reply.json).toMatchObject({ status, code, ...(pointer && { errors: [{ pointer }] }) })
  })

  it.each([
    ['broken', '{"title": "new",}', 400, 'bad_json'],
    ['a form', 'title=new', 400, 'bad_json'],
    ['an array', '[{"title": "new"}]', 422, 'invalid'],
    ['misspelt', { title: 'new', prot: 1 }, 422, 'invalid'],
    ['oversized', `{"title": "new"${' '.repeat(3_000_000)}}`, 413, 'too_large'],
  ])('in JSON that is %s changes nothing', async (_, body, status, code) => {
    const before = await anonymous.get('/services/sem-1')
    expect((await facility.admin.patch('/services/sem-1', body)).json).toMatchObject({ status, code })
    expect((await anonymous.get('/services/sem-1')).json).toEqual(before.json)
  })

  it.each([
    ['Basic a*b=', /base64/],
    [`Basic ${btoa('admin')}`, /colon/],
    ['Bearer', /with a token/],
    ['Digest abc', /"Basic"/],
  ])('in Authorization: %s is 401, and says why', async (authorization, reason) => {
    const reply = await anonymous.get('/users/me', { headers: { authorization } })
    expect(reply.json).toMatchObject({ status: 401, detail: expect.stringMatching(reason) })
    expect(reply.headers.get('www-authenticate')).toMatch(/Basic .*Bearer /)
  })
})

it.each([
  ['', [['sem-1', 'sem-2', 'spectrometer', 'tem-1', 'tem-2']]],
  ['?limit=2', [['sem-1', 'sem-2'], ['spectrometer', 'tem-1'], ['tem-2']]],
  [
    '?limit=2&application=scope/2.1',
    [
      ['sem-1', 'sem-2'],
      ['tem-1', 'tem-2'],
    ],
  ],
])('`next` and Link lead through the pages of /services%s', async (query, expected) => {
  const pages = []
  for (let next = `/services${query}`; next !== null; ) {
    const { json, headers } = await anonymous.get(next)
    pages.push(json.items.map(({ id }) => id))
    next = json.next
    expect(headers.get('link')).toBe(next && `<${next}>; rel="next"`)
  }
  expect(pages).toEqual(expected)
})

describe('by default', () => {
  it.each([
    ['GET', {}],
    ['OPTIONS', PREFLIGHT],
  ])('%s has no CORS headers', async (method, asked) => {
    const { headers } = await anonymous.request(method, '/services', { headers: { origin: APP, ...asked } })
    expect([...headers.keys()].filter((name) => name.startsWith('access-control-'))).toEqual([])
  })

  it('URLs have the origin of the request', async () => {
    const { json } = await anonymous.get('/services/sem-1', { headers: { host: 'lab.example.org:81' } })
    expect(json.url).toBe('http://lab.example.org:81/services/sem-1')
  })
})

describe('with CORS_ORIGINS and PUBLIC_URL', () => {
  const vars = { CORS_ORIGINS: `https://other.example.org, ${APP}/`, PUBLIC_URL: 'https://lab.example.org/' }
  beforeAll(() => facility.restart({ vars }))

  it.each([
    ['/services', APP, APP],
    ['/users/me', APP, APP],
    ['/services', `${APP}.example.net`, null],
    ['/services', 'null', null],
    ['/services', undefined, null],
  ])('GET %s from %s allows the origin %s', async (path, origin, allowed) => {
    const { headers } = await anonymous.get(path, { headers: origin && { origin } })
    expect(headers.get('access-control-allow-origin')).toBe(allowed)
    expect(headers.get('access-control-allow-credentials')).toBeNull()
    expect(headers.get('vary')).toBe('Origin')
  })

  it('a preflight passes without a credential or storage', async () => {
    const reply = await anonymous.request('OPTIONS', '/users/me', { headers: { origin: APP, ...PREFLIGHT } })
    expect(reply).toMatchObject({ status: 204, storageCalls: 0 })
    expect(Object.fromEntries(reply.headers)).toMatchObject({
      'access-control-allow-origin': APP,
      'access-control-allow-methods': expect.stringContaining('PATCH'),
      'access-control-allow-headers': 'authorization,if-match',
    })
  })

  it('an OPTIONS that is no preflight reaches the resource', async () => {
    const { headers } = await anonymous.request('OPTIONS', '/health', { headers: { origin: APP } })
    expect(headers.get('allow')).toBe('GET, HEAD, OPTIONS')
    expect(headers.get('access-control-allow-origin')).toBe(APP)
  })

  it('every URL has the public origin', async () => {
    const replies = [
      await anonymous.get('/'),
      await anonymous.get('/services?limit=1'),
      await facility.admin.post('/data'),
    ]
    const written = replies.map(({ text, headers }) => `${text} ${[...headers.values()]}`).join()
    expect(new Set(written.match(/https?:\/\/[^/]+\/+/g))).toEqual(new Set([vars.PUBLIC_URL]))
  })
})

it('says to apply the migrations where the database lacks a column', async () => {
  const outdated = await startFacility()
  onTestFinished(() => outdated.stop())
  await outdated.sql('alter table "groups" rename column title to later')
  const { json } = await outdated.admin.put('/groups/lab', {})
  expect(json).toMatchObject({ status: 503, code: 'schema_outdated' })
})
