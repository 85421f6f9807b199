// For each request, a route that does only the work that Matisse cannot leave out, and checks nothing. The rate of
// such a route is the ceiling for Matisse's rate. Matisse also does this:
//
// - For `GET /`, it walks the resource tree and sends 1.3 kB of links.
// - For a read, it joins the credential to its user and instrument, decodes the rows, and applies the access rules.
// - For a ticket, it checks access again in the commit, adds the marker that prevents a repeat, and counts the use.
// - For an upload, it checks the quota, updates the census and the feed of changes, and has a shard index the
//   file and the document that this route only reads back.

import { createHash } from 'node:crypto'
import { Hono } from 'hono'
import { generateKeyPair, SignJWT } from 'jose'

const SAFETY_HEADERS = {
  'Cache-Control': 'private, no-cache, no-transform',
  'Content-Security-Policy': "default-src 'none'; frame-ancestors 'none'; sandbox",
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
}

// The indexes are those that Matisse needs. It finds tickets by hash, lists them by user and removes them by expiry
// time.
const SCHEMA = `create table tickets (id text primary key, hash text unique, user text, ends integer)
  create index tickets_by_user on tickets (user, ends)
  create index tickets_by_end on tickets (ends)
  create table audit (at integer, user text, detail text)
  create index audit_by_user on audit (user, at)
  create table intents (key text primary key)`

let signingKey

const sha256Of = (content) => createHash('sha256').update(content).digest('hex')

function logged(c, json) {
  const id = crypto.randomUUID()
  const { method, path } = c.req
  console.log(
    JSON.stringify({ at: new Date().toISOString(), id, method, path, agent: c.req.header('User-Agent') }),
  )
  return c.json(json, 200, { ...SAFETY_HEADERS, 'Request-Id': id })
}

/** One lookup for the credential and one for what it asks about, in one statement. */
function lookUp({ req, env }) {
  const value = '(select value from rows where id = ?)'
  return env.DB.prepare(`select ${value} as caller, ${value} as subject`)
    .bind(sha256Of(req.url), 'one')
    .first()
}

async function issueTicket(c) {
  const { DB } = c.env
  await lookUp(c)
  const [id, now] = [crypto.randomUUID(), Date.now()]
  const ticket = await new SignJWT({ sub: 'ada', aud: 'sem-1', jti: id })
    .setProtectedHeader({ alg: 'EdDSA' })
    .setExpirationTime('1h')
    .sign(signingKey)
  await DB.batch([
    DB.prepare('insert into tickets values (?, ?, ?, ?)').bind(id, sha256Of(ticket), 'ada', now),
    DB.prepare('insert into audit values (?, ?, ?)').bind(now, 'ada', id),
  ])
  return logged(c, { ticket })
}

async function storeItem(c) {
  const { BUCKET, DB } = c.env
  await lookUp(c)
  const { data, metadata } = await c.req.parseBody()
  const [id, bytes, json] = [crypto.randomUUID(), await data.bytes(), await metadata.text()]
  await DB.prepare('insert into intents values (?)').bind(id).run()
  const documentKey = `${id}.json`
  const [{ size }] = await Promise.all([BUCKET.put(id, bytes), BUCKET.put(documentKey, json)])
  await DB.batch([
    DB.prepare('delete from intents where key = ?').bind(id),
    DB.prepare('insert into documents values (?, ?)').bind(id, documentKey),
    DB.prepare('insert into files values (?, ?, ?)').bind(id, data.name, size),
  ])
  await Promise.all([documentKey, id].map(async (key) => (await BUCKET.get(key)).bytes()))
  return logged(c, { id, size, sha256: sha256Of(bytes) })
}

export const least = new Hono()
  .get('/route', (c) => logged(c, { name: 'bare' }))
  .get('/read', async (c) => logged(c, await lookUp(c)))
  .post('/ticket', issueTicket)
  .post('/upload', storeItem)

export async function setUpLeast({ DB }) {
  await DB.exec(SCHEMA)
  signingKey = (await generateKeyPair('EdDSA')).privateKey
}
