import { describe, expect, it, vi } from 'vitest'
import { enumerate } from '../../src/http/enumerate.ts'
import { param, rest } from '../../src/http/resource.ts'
import { notFound } from '../../src/problem.ts'
import { useTree } from './in-node.ts'
import { answer, gate } from './toy.ts'

function findBook({ steps }, book) {
  steps.push('find')
  if (book === 'lost') throw notFound('That book is lost.')
  return { book }
}

const attic = vi.fn(() => ({ GET: answer('attic') }))
const book = { GET: answer('book'), DELETE: answer('burn'), exports: { cover: { GET: answer('cover') } } }
const root = {
  GET: answer('root'),
  exports: {
    attic,
    books: { exports: { new: { GET: answer('new') } }, lookup: param('book', findBook, book) },
    files: {
      exports: { index: { GET: answer('index') } },
      tail: rest('path', (_, path) => ({ path }), { GET: answer('file') }),
    },
    inbox: { POST: answer('inbox') },
    shelf: { access: gate('outer'), qualifier: rest('row', (_, row) => ({ row }), { GET: answer('row') }) },
    vault: { access: gate('outer'), lookup: param('book', findBook, { ...book, access: gate('inner') }) },
  },
}
const { call } = useTree(root)

describe('the walk', () => {
  it.each([
    ['/', { name: 'root' }],
    ['/books/new', { name: 'new' }],
    ['/books/%6Eew', { name: 'new' }],
    ['/books/new/', { name: 'new' }],
    ['/books/emma', { name: 'book', book: 'emma' }],
    ['/books/emma/?page=2', { name: 'book', book: 'emma' }],
    ['/books/emma/cover', { name: 'cover', book: 'emma' }],
    ['/books/constructor', { name: 'book', book: 'constructor' }],
    ['/books/__proto__', { name: 'book', book: '__proto__' }],
    ['/books/emma%2Fcover', { name: 'book', book: 'emma/cover' }],
    ['/books/%252F', { name: 'book', book: '%2F' }],
    ['/books/a+%C3%98%20b', { name: 'book', book: 'a+Ø b' }],
    ['/books/two%0Alines', { name: 'book', book: 'two\nlines' }],
    ['/books//cover', { name: 'cover', book: '' }],
    ['/files/index', { name: 'index' }],
    ['/files/a', { name: 'file', path: ['a'] }],
    ['/files/a/b%2Fc/index/', { name: 'file', path: ['a', 'b/c', 'index'] }],
  ])('takes %s to %j', async (path, found) => {
    expect((await call(`GET ${path}`)).json).toEqual(found)
  })

  it.each([
    '/cellar',
    '/Books/emma',
    '/constructor',
    '/__proto__',
    '/toString',
    '/exports',
    '/GET',
    '/two%0Alines',
    '/books',
    '//books/emma',
    '/books/lost',
    '/books/new/cover',
    '/books%2Femma',
    '/files',
  ])('finds nothing at %s', async (path) => {
    expect((await call(`GET ${path}`)).json).toMatchObject({ status: 404, code: 'not_found' })
  })

  it.each(['%', '%zz', '%C3', '%ED%A0%80'])('refuses the broken escape %s', async (segment) => {
    expect((await call(`GET /books/${segment}`)).json).toMatchObject({ status: 400, code: 'bad_path' })
  })

  it('makes a lazy export only for a path that leads through it', async () => {
    attic.mockClear()
    await call('GET /books/emma')
    expect(attic).not.toHaveBeenCalled()
    expect((await call('GET /attic')).json.name).toBe('attic')
  })
})

describe('access', () => {
  it.each([
    ['GET /vault/emma', 200, 'find outer inner allow handle'],
    ['GET /vault/emma/cover', 200, 'find outer inner allow handle'],
    ['GET /vault/emma/spine', 404, 'find outer inner'],
    ['GET /vault/lost', 404, 'find outer'],
    ['GET /vault', 404, 'outer'],
    ['PUT /vault/emma', 405, 'find outer inner'],
    ['OPTIONS /vault/emma', 204, 'find outer inner'],
  ])('guards %s, which is %i only for those who pass', async (line, status, steps) => {
    expect(await call(line)).toMatchObject({ status, steps })
    for (const refuse of steps.match(/outer|inner|allow/g)) {
      const upToRefusal = steps.slice(0, steps.indexOf(refuse) + refuse.length)
      expect(await call(line, { refuse })).toMatchObject({ status: 403, steps: upToRefusal })
    }
  })

  it('guards neither the parent nor a sibling', async () => {
    for (const path of ['/', '/books/emma']) {
      expect((await call(`GET ${path}`, { refuse: 'outer' })).status).toBe(200)
    }
  })
})

describe('methods', () => {
  it('each have their own operation', async () => {
    expect((await call('DELETE /books/emma')).json.name).toBe('burn')
  })

  it.each([
    ['PUT /books/emma', 405, 'GET, DELETE, HEAD, OPTIONS'],
    ['PROPFIND /books/emma', 405, 'GET, DELETE, HEAD, OPTIONS'],
    ['access /vault/emma', 405, 'GET, DELETE, HEAD, OPTIONS'],
    ['OPTIONS /books/emma', 204, 'GET, DELETE, HEAD, OPTIONS'],
    ['GET /inbox', 405, 'POST, OPTIONS'],
    ['HEAD /inbox', 405, 'POST, OPTIONS'],
    ['OPTIONS /books', 404, null],
  ])('answer %s with %i and Allow: %s', async (line, status, allow) => {
    const reply = await call(line)
    expect([reply.status, reply.headers.get('allow')]).toEqual([status, allow])
  })

  it('include HEAD, which is GET without the body and under the same rule', async () => {
    expect(await call('HEAD /books/emma')).toMatchObject({ status: 200, text: '' })
    expect(await call('HEAD /books/emma', { refuse: 'allow' })).toMatchObject({ status: 403, text: '' })
  })
})

it('hands all that follows a semicolon to a qualifier, under the guard of its resource', async () => {
  expect(JSON.parse((await call('GET /shelf;a;b/c')).text)).toEqual({ name: 'row', row: ['a;b', 'c'] })
  expect(await call('GET /shelf;a', { refuse: 'outer' })).toMatchObject({ status: 403 })
  expect(JSON.parse((await call('GET /books/new;a')).text)).toEqual({ name: 'book', book: 'new;a' })
})

it('enumerates every operation, with who may call it, without a request', () => {
  const endpoints = [...enumerate(root)]
  expect(endpoints.map(({ method, path, operation }) => `${method} ${path} ${operation.summary}`)).toEqual([
    'GET / root',
    'GET /attic attic',
    'GET /books/new new',
    'GET /books/{book} book',
    'DELETE /books/{book} burn',
    'GET /books/{book}/cover cover',
    'GET /files/index index',
    'GET /files/{path} file',
    'POST /inbox inbox',
    'GET /shelf;{row} row',
    'GET /vault/{book} book',
    'DELETE /vault/{book} burn',
    'GET /vault/{book}/cover cover',
  ])
  expect(endpoints[0].operation.who).toBe('those past allow')
})
