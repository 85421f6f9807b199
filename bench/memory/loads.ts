import { randomBytes } from 'node:crypto'
import { deflateSync } from 'node:zlib'
import { writePng } from '../../src/formats/pictures/write-png.ts'
import type { Call } from '../harness/client.ts'
import type { Site } from '../harness/site.ts'
import { repeated, wideJson } from '../limits/inputs.ts'

/** Stores the items that a kind of request needs, and returns a function that makes one such request. */
type Load = (site: Site) => Promise<() => Call | Promise<Call>>

const MIB = 1024 * 1024
const TUS = { 'tus-resumable': '1.0.0' }

async function reserve(site: Site): Promise<string> {
  return `/data/${JSON.parse((await site.send({ method: 'POST', path: '/data' })).body).id}`
}

async function store(site: Site, body: string | Uint8Array, metadata?: string): Promise<string> {
  const item = await reserve(site)
  await site.send({ method: 'PUT', path: item, body })
  if (metadata) await site.send({ method: 'PUT', path: `${item}/metadata`, body: metadata })
  return item
}

/** A document with as many fields and words as the limits allow. */
const fullDocument = (): string =>
  repeated(MIB - 100, (n) => `[S${n}]\nVoltage=${n} kV\nNote=a${n} b${n} c${n}\n`)

/** A small document that still fills the index, because every value counts with its long path. */
const swellingDocument = (): string =>
  `${`{"${'µ金'.repeat(30)}":`.repeat(6)}[${'1,'.repeat(6000)}1]${'}'.repeat(6)}`

/**
 * The TIFF whose preview takes the most memory. It is one strip of noise, so the Worker holds the whole image both
 * compressed and decompressed, along with the largest canvas.
 */
function worstTiff(): Buffer {
  const side = 1580
  const rowBytes = side * 3 * 2
  const strip = deflateSync(randomBytes(side * rowBytes), { level: 1 })
  const tags = { 256: side, 257: side, 258: 16, 259: 8, 262: 1, 273: 128, 277: 3, 279: strip.length }
  const head = Buffer.alloc(128)
  head.write('49492a00080000000800', 'hex')
  for (const [at, [tag, value]] of Object.entries(tags).entries()) {
    for (const [word, number] of [Number(tag) + (4 << 16), 1, value].entries())
      head.writeUInt32LE(number, 10 + 12 * at + 4 * word)
  }
  return Buffer.concat([head, strip])
}

/** A PNG of a few kilobytes whose compressed comments use up all the steps that a reader has. */
function worstPng(): Buffer {
  const png = Buffer.from(writePng({ width: 1, height: 1, channels: 1 }, new Uint8ClampedArray(1)))
  const chunk = Buffer.concat([
    Buffer.from('....zTXtComment\0\0'),
    deflateSync('<a>'.repeat(20_000)),
    Buffer.alloc(4),
  ])
  chunk.writeUInt32BE(chunk.length - 12)
  // The header ends after 33 bytes.
  return Buffer.concat([png.subarray(0, 33), ...Array<Buffer>(8).fill(chunk), png.subarray(33)])
}

const get = (path: string) => (): Call => ({ path })

const putting =
  (below: string, body: string | Uint8Array, headers = {}): Load =>
  async (site) =>
  async () => ({ method: 'PUT', path: (await reserve(site)) + below, body, headers })

const posting =
  (path: string, body: string): Load =>
  async () =>
  () => ({ method: 'POST', path, body })

/** For each kind of request that takes much memory, an example that takes as much as it can. */
export const LOADS: Readonly<Record<string, Load>> = {
  'document of 1 MiB, stored': (site) => putting('/metadata', fullDocument())(site),
  'document of 13 kB with a full index, stored': (site) => putting('/metadata', swellingDocument())(site),
  'file that unpacks to the most settings, stored': (site) => putting('', worstPng())(site),
  'file of 1 MiB of settings, stored': (site) => putting('', fullDocument())(site),
  'file of 1 MiB of settings, listed': async (site) =>
    get(`${await store(site, fullDocument())}/metadata/fields`),
  'preview of a TIFF in one strip of 15 MB': async (site) => get(`${await store(site, worstTiff())}/preview`),
  async 'page with a spectrum of 1 MB'(site) {
    const cookie = `matisse=${site.facility.headers.authorization.replace('Bearer ', '')}`
    // Each is a new item, since a plot is kept.
    return async () => ({
      path: (await store(site, '1 2\n'.repeat(250_000))).replace('/data', '/console/items'),
      headers: { cookie },
    })
  },
  async 'tus chunk of 17 MiB'(site) {
    const body = randomBytes(17 * MIB)
    return async () => {
      const length = { ...TUS, 'upload-length': String(body.length) }
      const { url } = JSON.parse(
        (await site.send({ method: 'POST', path: '/uploads', headers: length })).body,
      )
      const headers = { ...TUS, 'upload-offset': '0', 'content-type': 'application/offset+octet-stream' }
      return { method: 'PATCH', path: new URL(url).pathname, headers, body }
    }
  },
  'PUT of 11 MiB': (site) => putting('', randomBytes(11 * MIB))(site),
  'the same, of unknown length': (site) =>
    putting('', randomBytes(11 * MIB), { 'transfer-encoding': 'chunked' })(site),
  'roster of 5,000 rows, as a dry run': posting(
    '/users?dry_run',
    `id,name,email\n${Array.from({ length: 5000 }, (_, n) => `user${n},${'Å'.repeat(150)},user${n}@example.org\n`).join('')}`,
  ),
  'XML-RPC call of 2 MiB': posting(
    '/RPC2',
    `<methodCall><methodName>search</methodName><params>${'<param><value>a</value></param>'.repeat(66_000)}</params></methodCall>`,
  ),
  async 'search page of long values'(site) {
    const document = JSON.stringify({
      notes: Array.from({ length: 100 }, (_, n) => `${n}`.padEnd(1000, 'Å')),
    })
    for (let count = 0; count < 100; count++) await store(site, 'x', document)
    return get('/data?q=has:notes&fields=notes&limit=1000')
  },
  async 'list of fields'(site) {
    for (let count = 0; count < 10; count++)
      await store(site, 'x', wideJson(200_000).replaceAll('key', `key of the document number ${count}, `))
    return get('/fields')
  },
  'facets without keys': async () => get('/facets'),
  'table of long values': async () => get('/data.csv?q=has:notes&fields=notes'),
  async 'export of 9,000 items'(site) {
    const id = (await store(site, 'x')).replace('/data/', '')
    let from = 0
    site.withDatabase((db) => {
      from = Number(db.prepare('select seq from items where id = ?').get(id)?.seq)
      const columns =
        'owner_id, name, state, content_type, size, sha256, object_key, version, created_at, index_version'
      db.prepare(
        `with recursive copy (n) as (select 1 union all select n + 1 from copy limit 8999)
        insert into items (id, ${columns}) select id || '-' || n, ${columns} from items, copy where id = ?`,
      ).run(id)
      db.prepare(
        `insert into changes (at, cause, item_seq, item_id, owner_id)
        select created_at, 'upload', seq, id, owner_id from items where seq > ?`,
      ).run(from)
    })
    return get(`/export?from=${from}&before=${from + 9000}`)
  },
}
