// The Worker that Matisse is compared with. It has a bare route for each kind of request, and runs better-auth.

import { betterAuth } from 'better-auth'
import { getMigrations } from 'better-auth/db/migration'
import { jwt } from 'better-auth/plugins'
import { Hono } from 'hono'
import { least, setUpLeast } from './least.js'

// By default, better-auth looks the session up in D1 on every request, as Matisse does.
const optionsFor = (env) => ({
  database: env.DB,
  secret: env.SECRET,
  baseURL: 'http://localhost',
  emailAndPassword: { enabled: true },
  plugins: [jwt()],
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
})

// It is built with Matisse's wrangler.toml, which names this class. Nothing calls it.
export class Shard {}

let auth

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
  .route('/least', least)
  .get('/api/auth/*', (c) => auth.handler(c.req.raw))
  .post('/api/auth/*', (c) => auth.handler(c.req.raw))
  .post('/setup', async (c) => {
    await c.env.DB.exec(`create table rows (id text primary key, value text)
      insert into rows values ('one', 'found')
      create table files (id text primary key, name text, size integer)
      create table documents (id text primary key, json text)`)
    await setUpLeast(c.env)
    await (await getMigrations(optionsFor(c.env))).runMigrations()
    auth = betterAuth(optionsFor(c.env))
    await auth.$context
    return c.body(null, 204)
  })
