import { parseHTML } from 'linkedom'
import { beforeAll, describe, expect, it } from 'vitest'
import { describeTree } from '../../src/http/openapi/document.ts'
import { operationId } from '../../src/http/openapi/names.ts'
import { operation } from '../../src/http/operation.ts'
import { param } from '../../src/http/resource.ts'
import { PREFACE } from '../../src/routes/preface.ts'
import { root } from '../../src/site.ts'
import { useFacility } from '../support/facility.ts'
import { verifyAgainstOpenApi } from '../support/openapi.ts'

const facility = useFacility()
let api: Record<string, object>
let operations: Record<string, unknown>[]

beforeAll(async () => {
  api = (await facility.anonymous.get('/openapi.json')).json
  operations = Object.entries(api.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      route: `${method.toUpperCase()} ${path}`,
    })),
  )
})

const described = (route) => operations.find((operation) => operation.route === route)

describe('the document', () => {
  it('names this facility as its server, and is linked from the root', async () => {
    expect(api.servers).toEqual([{ url: facility.url }])
    expect((await facility.anonymous.get('/')).json.links.openapi).toBe(`${facility.url}/openapi.json`)
  })

  it('leaves the pages out', () => {
    expect(Object.keys(api.paths).filter((path) => /^\/(console|docs)/.test(path))).toEqual([])
  })

  it('gives each operation a topic, and an id of its own that a program can use as a name', () => {
    expect(operations.filter(({ tags }) => !tags).map(({ route }) => route)).toEqual([])
    const ids = operations.map((operation) => operation.operationId)
    expect(ids.filter((id, index) => ids.indexOf(id) !== index || !/^[a-z]\w+$/.test(id))).toEqual([])
  })

  it.each([
    ['/', 'getRoot'],
    ['/users', 'getUsers'],
    ['/users/{user}', 'getUser'],
    ['/users/{user}/service-prefs/{service}', 'getUserServicePref'],
    ['/users/{user}/identities/{id}', 'getUserIdentity'],
    ['/data/{id}', 'getDataById'],
    ['/data/{id}/info', 'getDataInfo'],
    ['/services/{service}/access/{user}', 'getServiceAccessByUser'],
    ['/.well-known/jwks.json', 'getWellKnownJwksJson'],
  ])('calls GET %s %s', (path, id) => {
    expect(operationId('GET', path)).toBe(id)
  })

  it.each([
    ['POST /data', 'Idempotency-Key', false],
    ['GET /data/{id}', 'Range', false],
    ['PUT /data/{id}', 'Repr-Digest', false],
    ['PATCH /users/{user}', 'If-Match', false],
    ['POST /uploads', 'Upload-Length', true],
    ['PATCH /uploads/{upload}', 'Tus-Resumable', true],
  ])('lets %s take the header %s', (route, name, required) => {
    expect(described(route).parameters).toContainEqual(
      expect.objectContaining({ name, in: 'header', required }),
    )
  })

  it.each([
    ['POST /data', 'multipart/form-data', false],
    ['PUT /data/{id}', '*/*', true],
    ['PUT /services/{service}', 'application/json', true],
    ['POST /services/{service}/tickets', 'application/json', false],
    ['POST /oauth/introspect', 'application/x-www-form-urlencoded', true],
  ])('lets %s take a body of %s', (route, type, required) => {
    expect(described(route).requestBody).toEqual({
      required,
      content: { [type]: { schema: expect.anything() } },
    })
  })

  it('lets a size pass 32 bits, and an answer gain members', () => {
    const { Item } = api.components.schemas
    expect(JSON.stringify(Item.properties.size)).toContain('int64')
    expect(Item).not.toHaveProperty('additionalProperties')
  })

  it('is right that the slash in an application may be escaped', async () => {
    await facility.admin.put('/users/me/prefs/scope%2F2.1', 'dark')
    expect((await facility.admin.get('/users/me/prefs/scope/2.1')).text).toBe('dark')
  })
})

describe('the check of every reply', () => {
  const healthy = { url: 'https://matisse.test/health', status: 'ok' }

  it.each([
    ['a status', { status: 201 }, /`status`/],
    ['a media type', { type: 'text/html' }, /media type/],
    ['a missing member', { json: { status: 'ok' } }, /required/],
    ['an unknown member', { json: { ...healthy, secret: 1 } }, /additional/],
    ['an error that is no problem', { status: 503, type: 'application/problem+json' }, /required/],
    ['a stranger who is let in', { path: '/users/ada' }, /`schemes`/],
  ])('catches %s', (_what, change, complaint) => {
    const { path = '/health', status = 200, type = 'application/json', json = healthy } = change
    const reply = { status, json, headers: new Headers({ 'Content-Type': type }) }
    expect(() => verifyAgainstOpenApi({ method: 'GET', path, headers: {}, reply })).toThrow(complaint)
  })
})

describe('the reference', () => {
  const read = async (path) => parseHTML((await facility.anonymous.get(path)).text).document

  it('links each operation to its description', async () => {
    const links = [...(await read('/docs')).querySelectorAll('.routes a')].map((link) =>
      link.getAttribute('href'),
    )
    expect(links).toHaveLength(operations.length)
    for (const [path, anchors] of Map.groupBy(links, (link) => link.split('#')[0])) {
      const cards = [...(await read(path)).querySelectorAll('.operation')]
      expect(cards.map(({ id }) => `${path}#${id}`)).toEqual(anchors)
    }
  })

  it('shows the fields of a request and of its answer', async () => {
    const { textContent } = (await read('/docs/directory')).getElementById('putService')
    expect(textContent).toContain('port integer, at least 1, at most 65535')
    expect(textContent).toContain('last_seen_at date-time or null')
  })

  it('has no page for an unknown topic', async () => {
    expect((await facility.anonymous.get('/docs/nothing')).status).toBe(404)
  })
})

describe('a new resource', () => {
  const GET = operation({
    summary: 'Get it',
    allow: { who: 'anyone', check: () => true },
    handle: () => new Response(),
  })
  const tag = { name: 'Datasets', description: 'Items that belong together.' }
  const describeWith = (datasets) =>
    describeTree({ ...root, exports: { ...root.exports, datasets } }, PREFACE)

  it('is listed under its own tag, with those below it and the meaning of their names', () => {
    const lookup = param('doi', () => ({}), { parameter: 'Without its prefix.', GET })
    const { tags, paths } = describeWith({ tag, lookup, GET })
    expect(tags.at(-1)).toEqual(tag)
    expect(paths['/datasets'].get.tags).toEqual(['Datasets'])
    expect(paths['/datasets/{doi}'].get).toMatchObject({
      tags: ['Datasets'],
      parameters: [{ name: 'doi', description: 'Without its prefix.' }],
    })
  })

  it('is not filed under a tag by the look of its path', () => {
    expect(() => describeWith({ GET })).toThrow('GET /datasets has no tag')
  })
})
