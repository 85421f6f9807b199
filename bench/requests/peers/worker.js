// What Matisse's requests are compared with: the least that a Worker can do for each, and better-auth.

import { betterAuth } from 'better-auth'
import { getMigrations } from 'better-auth/db/migration'
import { jwt } from 'better-auth/plugins'
import { Hono } from 'hono'

// As it comes, a session is looked up in D1 on every request, as Matisse's is.
const optionsFor = (env) => ({
  database: env.DB,
  secret: env.SECRET,
  baseURL: 'http://localhost',
  emailAndPassword: { enabled: true },
  plugins: [jwt()],
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
})

let auth

// What no tuning may drop from a request to Matisse.
const SAFETY_HEADERS = {
  'Cache-Control': 'private, no-cache, no-transform',
  'Content-Security-Policy': "default-src 'none'; frame-ancestors 'none'; sandbox",
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
}

function logged(c, json) {
  const id = crypto.randomUUID()
  const { method, path } = c.req
  console.log(
    JSON.stringify({ at: new Date().toISOString(), id, method, path, agent: c.req.header('User-Agent') }),
  )
  return c.json(json, 200, { ...SAFETY_HEADERS, 'Request-Id': id })
}

const findRow = (DB) => DB.prepare('select * from rows where id = ?').bind('one')

const addRow = (DB, value) => DB.prepare('insert into rows values (?, ?)').bind(crypto.randomUUID(), value)

async function readTwo({ DB }) {
  const [, { results }] = await DB.batch([findRow(DB), findRow(DB)])
  return results
}

export default new Hono()
  .get('/', (c) => c.json({ name: 'bare' }))
  .get('/rows/:id', async (c) =>
    c.json(await c.env.DB.prepare('select * from rows where id = ?').bind(c.req.param('id')).first()),
  )
  .post('/files', async (c) => {
    const { BUCKET, DB } = c.env
    const { data, metadata } = await c.req.parseBody()
    const id = crypto.randomUUID()
    const { size } = await BUCKET.put(id, data)
    await DB.batch([
      DB.prepare('insert into files values (?, ?, ?)').bind(id, data.name, size),
      DB.prepare('insert into documents values (?, ?)').bind(id, await metadata.text()),
    ])
    return c.json({ id, size }, 201)
  })
  .get('/least/route', (c) => logged(c, { name: 'bare' }))
  .get('/least/read', async (c) => logged(c, await readTwo(c.env)))
  .post('/least/ticket', async (c) => {
    const found = await readTwo(c.env)
    await c.env.DB.batch([addRow(c.env.DB, 'ticket'), addRow(c.env.DB, 'audit')])
    return logged(c, found)
  })
  .get('/api/auth/*', (c) => auth.handler(c.req.raw))
  .post('/api/auth/*', (c) => auth.handler(c.req.raw))
  .post('/setup', async (c) => {
    await c.env.DB.exec(`create table rows (id text primary key, value text)
      insert into rows values ('one', 'found')
      create table files (id text primary key, name text, size integer)
      create table documents (id text primary key, json text)`)
    await (await getMigrations(optionsFor(c.env))).runMigrations()
    auth = betterAuth(optionsFor(c.env))
    await auth.$context
    return c.body(null, 204)
  })
